//! Confirms a typed value before whatever the user turns to next.
//!
//! A field hands over its value when it is drawn after losing the focus. By then a click on the map would have
//! drawn with the old value, or selected something else and taken the field away. So such a click waits for one
//! frame, in which the field is sent Enter.

use bevy::window::WindowEvent;
use bevy_egui::egui::{Event, Key, Modifiers};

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
        // In a slow frame egui also gets the letters of later keys, and would read `7` and Ctrl+S as `7s`.
        for event in events.iter().rev() {
            if let WindowEvent::KeyboardInput(key) = event
                && let Some(letter) = key.text.as_ref().filter(|_| key.state.is_pressed())
                && let Some(last) = for_egui.iter().rposition(|it| matches!(it, Event::Text(_)))
                && for_egui[last] == Event::Text(letter.to_string())
            {
                for_egui.remove(last);
            }
        }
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
