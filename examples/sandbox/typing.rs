//! Hands keys to egui, and confirms a typed value before whatever the user turns to next.
//!
//! A field hands over its value when it is drawn after losing the focus. By then a click on the map would have
//! drawn with the old value, or selected something else and taken the field away. So such a click waits for one
//! frame, in which the field is sent Enter.

use bevy::{input::keyboard::KeyboardInput, window::WindowEvent};
use bevy_egui::{
    egui::{Event, Key, Modifiers},
    helpers::{bevy_to_egui_key, bevy_to_egui_physical_key},
};

/// Hands one key to egui, with the modifiers that were held when it came.
///
/// bevy_egui would use those that are held at the end of the frame. If a slow frame holds both `7` and Ctrl+S,
/// it types `7s` or nothing.
pub fn send_key(key: &KeyboardInput, modifiers: Modifiers, for_egui: &mut Vec<Event>) {
    let pressed = key.state.is_pressed();
    // Windows reports AltGr, which types letters, as Ctrl and Alt.
    let is_shortcut = modifiers.command && !modifiers.alt;
    if let Some(text) = &key.text
        && pressed
        && !is_shortcut
        && !text.contains(char::is_control)
    {
        for_egui.push(Event::Text(text.to_string()));
    }
    let physical_key = bevy_to_egui_physical_key(&key.key_code);
    if let Some(key) = bevy_to_egui_key(&key.logical_key).or(physical_key) {
        for_egui.push(Event::Key { key, physical_key, pressed, repeat: false, modifiers });
    }
}

/// The input that waits for the next frame.
#[derive(Default)]
pub struct Postponed {
    for_editor: Vec<WindowEvent>,
    /// A button of the panel can take the field away too, so egui's clicks wait as well.
    for_egui: Vec<Event>,
}

impl Postponed {
    pub fn confirm_field_before(&mut self, events: &[WindowEvent], for_egui: &mut Vec<Event>) {
        self.for_editor = events.to_vec();
        let is_pointer = |event: &mut Event| {
            matches!(event, Event::PointerButton { .. } | Event::PointerMoved(_))
        };
        self.for_egui = for_egui.extract_if(.., is_pointer).collect();
        for_egui.extend([true, false].map(|pressed| Event::Key {
            key: Key::Enter,
            physical_key: None,
            pressed,
            repeat: false,
            modifiers: Modifiers::NONE,
        }));
    }

    /// Puts egui's events before those of this frame, and returns the editor's.
    pub fn resume(&mut self, for_egui: &mut Vec<Event>) -> Vec<WindowEvent> {
        for_egui.splice(..0, self.for_egui.drain(..));
        std::mem::take(&mut self.for_editor)
    }
}
