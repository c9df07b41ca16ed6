//! A small file browser.

use std::{
    fs, io,
    path::{Path, PathBuf},
};

use bevy_egui::egui;

use crate::document::Document;

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Open,
    Save,
}

pub struct Browser {
    pub purpose: Purpose,
    folder: PathBuf,
    /// Folders first, each with a slash at its end, then level files.
    entries: io::Result<Vec<String>>,
    /// A name in the folder, or a whole path.
    typed: String,
}

impl Browser {
    pub fn new(purpose: Purpose, document: &Document) -> Self {
        let file = document.path().and_then(|path| std::path::absolute(path).ok());
        let folder = file.as_deref().and_then(Path::parent).unwrap_or(Path::new("."));
        let name = document.name();
        let typed = match purpose {
            Purpose::Open => String::new(),
            Purpose::Save => format!("{}.nav.ron", name.split('.').next().unwrap_or_default()),
        };
        let mut browser = Self { purpose, folder: PathBuf::new(), entries: Ok(Vec::new()), typed };
        browser.enter(folder);
        browser
    }

    /// Returns whether the user confirmed the name, by Enter or by a double click.
    pub fn show(&mut self, ui: &mut egui::Ui) -> bool {
        ui.heading(if self.purpose == Purpose::Open { "Open a level" } else { "Save the level" });
        ui.weak(self.folder.display().to_string());
        let mut confirmed = false;
        let mut clicked = None;
        let list = egui::ScrollArea::vertical().auto_shrink(false);
        list.min_scrolled_height(240.0).max_height(240.0).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 2.0;
            let names = self.entries.iter().flatten().map(String::as_str);
            for name in ["../"].into_iter().chain(names) {
                let response = ui.selectable_label(name == self.typed, name);
                confirmed |= response.double_clicked() && name == self.typed;
                clicked = clicked.take().or(response.clicked().then(|| name.to_owned()));
            }
            if let Err(error) = &self.entries {
                ui.colored_label(ui.visuals().error_fg_color, error.to_string());
            }
        });
        match clicked {
            Some(name) if name.ends_with('/') => self.enter(&self.folder.join(name)),
            Some(name) => self.typed = name,
            None => {}
        }
        let field = egui::TextEdit::singleline(&mut self.typed).hint_text("a name or a path");
        let field = ui.add(field.desired_width(f32::INFINITY));
        if !field.has_focus() {
            field.request_focus();
        }
        confirmed || ui.input(|input| input.key_pressed(egui::Key::Enter))
    }

    /// The file that the typed name stands for. A folder is entered instead.
    pub fn accept(&mut self) -> Option<PathBuf> {
        let mut path = self.folder.join(self.typed.trim());
        if path.is_dir() {
            self.typed.clear();
            self.enter(&path);
            return None;
        }
        if self.purpose == Purpose::Save && !is_level(&self.typed) {
            path.as_mut_os_string().push(".nav.ron");
        }
        Some(path)
    }

    fn enter(&mut self, folder: &Path) {
        self.folder = fs::canonicalize(folder).unwrap_or_else(|_| folder.to_owned());
        self.entries = list(&self.folder);
    }
}

fn is_level(name: &str) -> bool {
    [".ron", ".map"].iter().any(|extension| name.trim().to_lowercase().ends_with(extension))
}

fn list(folder: &Path) -> io::Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        match entry.file_name().to_string_lossy() {
            name if name.starts_with('.') => {}
            name if entry.path().is_dir() => names.push(format!("{name}/")),
            name if is_level(&name) => names.push(name.into_owned()),
            _ => {}
        }
    }
    names.sort_by_cached_key(|name| (!name.ends_with('/'), name.to_lowercase()));
    Ok(names)
}
