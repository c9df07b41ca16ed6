//! The mouse, the keys and dropped files.
//!
//! Events are handled in the order they came, so a slow frame that holds a whole drag or a whole
//! key chord does the same as many quick ones.

use bevy::{
    input::{
        keyboard::{Key, KeyboardInput},
        mouse::MouseScrollUnit,
    },
    prelude::*,
    window::WindowEvent,
};
use bevy_egui::{EguiContexts, EguiInput, PrimaryEguiContext, egui};

use crate::{
    browser::Purpose,
    document::{Document, Origin},
    editor::{ANGLE_STEP, Gesture, Tool},
    files::{Desk, Leave},
    panel::TOOLS,
    picking::Pointer,
    typing::{Postponed, send_key},
    view::View,
};

/// How much one notch of the wheel zooms, and how many pixels of a touchpad count as a notch.
const ZOOM_STEP: f32 = 1.2;
const PIXELS_PER_NOTCH: f32 = 50.0;

#[derive(Resource, Default)]
pub struct Hands {
    cursor: Vec2,
    panning: bool,
    command: bool,
    shift: bool,
    alt: bool,
}

impl Hands {
    pub fn pointer(&self, view: &View) -> Pointer {
        Pointer { at: view.to_world(self.cursor), pixel: view.pixel, shift: self.shift }
    }

    fn modifiers(&self) -> egui::Modifiers {
        let command = if self.command { egui::Modifiers::COMMAND } else { egui::Modifiers::NONE };
        egui::Modifiers { shift: self.shift, alt: self.alt, ..command }
    }

    fn is_over_world(&self, context: &egui::Context) -> bool {
        let layer = context.layer_id_at(self.cursor.to_array().into());
        !context.any_popup_open() && layer.is_none_or(|l| l.order == egui::Order::Background)
    }

    /// Whether an event turns from the field that is being typed in to something else.
    fn leaves_field(&self, event: &WindowEvent, context: &egui::Context) -> bool {
        match event {
            WindowEvent::MouseButtonInput(click) if click.state.is_pressed() => {
                let field = context.memory(|it| it.focused());
                let field = field.and_then(|id| context.read_response(id));
                field.is_some_and(|it| !it.rect.contains(self.cursor.to_array().into()))
            }
            WindowEvent::KeyboardInput(key) if self.command && key.state.is_pressed() => {
                let is_for_files =
                    |text: &str| ["s", "o", "n", "q"].contains(&&*text.to_lowercase());
                matches!(&key.logical_key, Key::Character(text) if is_for_files(text))
            }
            WindowEvent::FileDragAndDrop(FileDragAndDrop::DroppedFile { .. })
            | WindowEvent::WindowCloseRequested(_) => true,
            _ => false,
        }
    }

    fn move_to(&mut self, cursor: Vec2, desk: &mut Desk) {
        let from = std::mem::replace(&mut self.cursor, cursor);
        if self.panning || desk.editor.gesture == Some(Gesture::Pan) {
            desk.view.pan(from, cursor);
        } else if desk.editor.gesture.is_some() {
            desk.editor.drag(&mut desk.document, self.pointer(&desk.view));
        }
    }

    fn press_key(&self, key: &KeyboardInput, desk: &mut Desk) {
        let Desk { document, editor, crowd, .. } = desk;
        let letter = match &key.logical_key {
            Key::Character(text) => text.to_lowercase(),
            Key::Escape if editor.draft.is_empty() => return editor.choose(Tool::Select, document),
            Key::Escape => return editor.escape(document),
            Key::Enter => return editor.finish_draft(document),
            Key::Delete | Key::Backspace => return editor.delete(document),
            Key::PageUp | Key::PageDown => {
                let step = if key.logical_key == Key::PageUp { 1 } else { -1 };
                let floor = editor.floor.number().saturating_add(step);
                return editor.go_to_floor(floor.into(), document);
            }
            Key::Space => return crowd.paused ^= !key.repeat,
            _ => return,
        };
        match (self.command, letter.as_str()) {
            (true, "z") if !self.shift => editor.travel(document, Document::undo),
            (true, "z" | "y") => editor.travel(document, Document::redo),
            (true, "s") if self.shift => desk.browse(Purpose::Save),
            (true, "s") => desk.save(),
            (true, "o") => desk.browse(Purpose::Open),
            (true, "n") => desk.leave(Leave::Open(Origin::Blank)),
            (true, "q") => desk.leave(Leave::Quit),
            (true, _) => {}
            (false, "c") => editor.material.is_ground ^= true,
            (false, "f") => desk.fit(),
            (false, "h") => desk.view.panels ^= true,
            (false, "q") => editor.rotate_selection(document, ANGLE_STEP),
            (false, "e") => editor.rotate_selection(document, -ANGLE_STEP),
            (false, letter) => {
                if let Some(entry) = TOOLS.iter().find(|t| t.key.eq_ignore_ascii_case(letter)) {
                    editor.choose(entry.tool, document);
                }
            }
        }
    }
}

pub fn handle_input(
    mut events: MessageReader<WindowEvent>,
    mut contexts: EguiContexts,
    mut egui_input: Single<&mut EguiInput, With<PrimaryEguiContext>>,
    mut postponed: Local<Postponed>,
    mut hands: ResMut<Hands>,
    mut desk: Desk,
) {
    let Ok(context) = contexts.ctx_mut() else { return };
    let mut due = postponed.resume(&mut egui_input.events);
    let has_just_confirmed = !due.is_empty();
    due.extend(events.read().cloned());
    for (index, event) in due.iter().enumerate() {
        let free = !desk.dialogs.is_open();
        let is_typing = free && context.text_edit_focused() && !has_just_confirmed;
        if is_typing && hands.leaves_field(event, context) {
            postponed.confirm_field_before(&due[index..], &mut egui_input.events);
            break;
        }
        if let WindowEvent::KeyboardInput(key) = event {
            send_key(key, hands.modifiers(), &mut egui_input.events);
        }
        let over_world = free && hands.is_over_world(context);
        match event {
            WindowEvent::CursorMoved(moved) => hands.move_to(moved.position, &mut desk),
            WindowEvent::MouseButtonInput(click) => {
                let pointer = hands.pointer(&desk.view);
                match (click.button, click.state.is_pressed()) {
                    (MouseButton::Left, true) if over_world => {
                        desk.editor.press(&mut desk.document, pointer);
                    }
                    (MouseButton::Left, true) => {}
                    (MouseButton::Left, false) => desk.editor.release(&mut desk.document, pointer),
                    (_, pressed) => hands.panning = pressed && over_world,
                }
            }
            WindowEvent::MouseWheel(wheel) if over_world => {
                let unit = if wheel.unit == MouseScrollUnit::Line { 1.0 } else { PIXELS_PER_NOTCH };
                desk.view.zoom(hands.cursor, ZOOM_STEP.powf(wheel.y / unit));
            }
            WindowEvent::PinchGesture(pinch) if over_world => {
                desk.view.zoom(hands.cursor, pinch.0.exp());
            }
            WindowEvent::KeyboardInput(key) => match (&key.logical_key, key.state.is_pressed()) {
                (Key::Control | Key::Super, held) => hands.command = held,
                (Key::Shift, held) => hands.shift = held,
                (Key::Alt, held) => hands.alt = held,
                (_, true) if free && !context.text_edit_focused() => {
                    hands.press_key(key, &mut desk)
                }
                _ => {}
            },
            WindowEvent::KeyboardFocusLost(_) => {
                *hands = Hands { cursor: hands.cursor, ..default() }
            }
            WindowEvent::FileDragAndDrop(FileDragAndDrop::DroppedFile { path_buf, .. }) => {
                desk.leave(Leave::Open(Origin::File(path_buf.clone())));
            }
            WindowEvent::WindowCloseRequested(_) => desk.leave(Leave::Quit),
            _ => {}
        }
    }
    // A slider's whole drag is one step of history, and so is a number typed into a field.
    let busy = context.egui_is_using_pointer() || context.text_edit_focused();
    if desk.document.is_editing() && desk.editor.gesture.is_none() && !busy {
        desk.document.commit();
    }
}
