//! Opening, saving and quitting, with the dialogs that keep work from being lost.

use std::path::{Path, PathBuf};

use bevy::{ecs::system::SystemParam, prelude::*};
use bevy_egui::{EguiContexts, egui};

use crate::{
    browser::{Browser, Purpose},
    crowd::Crowd,
    document::{Document, Origin},
    editor::Editor,
    view::View,
};

/// Something that ends work on the current level.
#[derive(Clone, Debug)]
pub enum Leave {
    Open(Origin),
    Quit,
}

enum Dialog {
    Browse(Browser),
    Unsaved,
    Replace(PathBuf),
    ChangedOnDisk(PathBuf),
    Failure { title: &'static str, cause: String },
}

#[derive(Resource, Default)]
pub struct Dialogs {
    open: Option<Dialog>,
    /// What waits for the user to save or discard.
    waiting: Option<Leave>,
}

impl Dialogs {
    pub fn is_open(&self) -> bool {
        self.open.is_some()
    }

    pub fn fail(&mut self, title: &'static str, cause: impl ToString) {
        let cause = cause.to_string();
        eprintln!("sandbox: {cause}");
        *self = Self { open: Some(Dialog::Failure { title, cause }), waiting: None };
    }
}

/// All that the keys and the panels act on.
#[derive(SystemParam)]
pub struct Desk<'w> {
    pub document: ResMut<'w, Document>,
    pub editor: ResMut<'w, Editor>,
    pub view: ResMut<'w, View>,
    pub crowd: ResMut<'w, Crowd>,
    pub dialogs: ResMut<'w, Dialogs>,
    exit: MessageWriter<'w, AppExit>,
}

impl Desk<'_> {
    /// Leaves the level, asking first if it has unsaved changes.
    pub fn leave(&mut self, how: Leave) {
        self.editor.gesture = None;
        self.editor.finish_draft(&mut self.document);
        self.document.commit();
        *self.dialogs = Dialogs { open: Some(Dialog::Unsaved), waiting: Some(how) };
        if !self.document.is_unsaved() {
            self.proceed();
        }
    }

    pub fn browse(&mut self, purpose: Purpose) {
        self.editor.gesture = None;
        self.dialogs.open = Some(Dialog::Browse(Browser::new(purpose, &self.document)));
    }

    /// Saves in place, or asks for a name if the level has no `.ron` file yet.
    pub fn save(&mut self) {
        let is_ron = |path: &&Path| path.extension().is_some_and(|e| e.eq_ignore_ascii_case("ron"));
        match self.document.path().filter(is_ron).map(Path::to_owned) {
            Some(path) if self.document.has_changed_on_disk(&path) => {
                self.editor.gesture = None;
                self.dialogs.open = Some(Dialog::ChangedOnDisk(path));
            }
            Some(path) => self.save_to(&path),
            None => self.browse(Purpose::Save),
        }
    }

    pub fn fit(&mut self) {
        self.view.fit(self.document.level().area.bounds);
    }

    fn save_to(&mut self, path: &Path) {
        self.editor.gesture = None;
        match self.document.save(path) {
            Ok(()) => self.proceed(),
            Err(error) => self.dialogs.fail("The level was not saved", error),
        }
    }

    /// Closes the dialog, and does what was waiting for it.
    fn proceed(&mut self) {
        match std::mem::take(&mut *self.dialogs).waiting {
            Some(Leave::Open(origin)) => match Document::open(origin) {
                Ok(document) => {
                    *self.document = document;
                    *self.editor = Editor::default();
                    self.crowd.restart();
                    self.fit();
                }
                Err(error) => self.dialogs.fail("The file cannot be opened", error),
            },
            Some(Leave::Quit) => drop(self.exit.write(AppExit::Success)),
            None => {}
        }
    }
}

enum Answer {
    Cancel,
    Save,
    Discard,
    ChooseName,
    Open(PathBuf),
    SaveAs(PathBuf),
    Replace(PathBuf),
}

pub fn show_dialog(mut contexts: EguiContexts, mut desk: Desk) -> Result {
    let name = desk.document.name();
    let Some(dialog) = &mut desk.dialogs.open else { return Ok(()) };
    let context = contexts.ctx_mut()?;
    let frame = egui::Frame::window(&context.global_style()).inner_margin(18);
    let modal = egui::Modal::new("dialog".into()).frame(frame).show(context, |ui| {
        ui.set_width(440.0);
        ui.spacing_mut().item_spacing.y = 8.0;
        ask(ui, dialog, &name)
    });
    let escaped = context.input(|input| input.key_pressed(egui::Key::Escape));
    match modal.inner.or(escaped.then_some(Answer::Cancel)) {
        Some(Answer::Cancel) => *desk.dialogs = Dialogs::default(),
        Some(Answer::Save) => desk.save(),
        Some(Answer::Discard) => desk.proceed(),
        Some(Answer::ChooseName) => desk.browse(Purpose::Save),
        Some(Answer::Open(path)) => desk.leave(Leave::Open(Origin::File(path))),
        Some(Answer::SaveAs(path)) if desk.document.has_changed_on_disk(&path) => {
            desk.dialogs.open = Some(Dialog::ChangedOnDisk(path));
        }
        Some(Answer::SaveAs(path)) if path.exists() => {
            desk.dialogs.open = Some(Dialog::Replace(path));
        }
        Some(Answer::SaveAs(path) | Answer::Replace(path)) => desk.save_to(&path),
        None => {}
    }
    Ok(())
}

fn ask(ui: &mut egui::Ui, dialog: &mut Dialog, name: &str) -> Option<Answer> {
    match dialog {
        Dialog::Browse(browser) => {
            let entered = browser.show(ui);
            let (verb, answer): (_, fn(_) -> _) = match browser.purpose {
                Purpose::Open => ("Open", Answer::Open),
                Purpose::Save => ("Save", Answer::SaveAs),
            };
            match buttons(ui, [(verb, true), ("Cancel", false)]).or(entered.then_some(true))? {
                true => browser.accept().map(answer),
                false => Some(Answer::Cancel),
            }
        }
        Dialog::Unsaved => {
            ui.heading(format!("Save the changes to {name}?"));
            ui.label("They are lost if you discard them.");
            let save = ("Save", Answer::Save);
            let discard = ("Discard", Answer::Discard);
            buttons(ui, [save, ("Cancel", Answer::Cancel), discard])
        }
        Dialog::Replace(path) => {
            ui.heading("Replace the file?");
            ui.label(format!("{} already exists.", path.display()));
            buttons(ui, [("Replace", Answer::Replace(path.clone())), ("Cancel", Answer::Cancel)])
        }
        Dialog::ChangedOnDisk(path) => {
            ui.heading(format!("{name} has changed on disk"));
            ui.label("Another program has changed it since it was opened or saved here.");
            ui.label("Those changes are lost if you overwrite it.");
            let overwrite = ("Overwrite", Answer::Replace(path.clone()));
            buttons(ui, [("Save as…", Answer::ChooseName), ("Cancel", Answer::Cancel), overwrite])
        }
        Dialog::Failure { title, cause } => {
            ui.heading(*title);
            ui.colored_label(ui.visuals().error_fg_color, cause.as_str());
            ui.label(format!("{name} is still open, as it was."));
            buttons(ui, [("Close", Answer::Cancel)])
        }
    }
}

/// A row of buttons from the right, the first of them stressed.
fn buttons<T, const N: usize>(ui: &mut egui::Ui, choices: [(&str, T); N]) -> Option<T> {
    let size = egui::vec2(ui.available_width(), 26.0);
    let row = |ui: &mut egui::Ui| {
        let mut chosen = None;
        for (place, (label, answer)) in choices.into_iter().enumerate() {
            let button = egui::Button::new(label).selected(place == 0);
            if ui.add_sized([80.0, size.y], button).clicked() {
                chosen = Some(answer);
            }
        }
        chosen
    };
    ui.allocate_ui_with_layout(size, egui::Layout::right_to_left(egui::Align::Center), row).inner
}
