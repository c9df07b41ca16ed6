//! What must hold for any bytes given to a level parser.

use bevy_l1_path::level::Level;

/// Either an error of one line that names its place, or a level that survives saving.
pub fn check(bytes: &[u8], name: &str) {
    match Level::from_bytes(bytes, name) {
        Ok(level) => {
            let saved = level.to_ron().expect("a level that loaded saves");
            assert_eq!(Level::from_bytes(saved.as_bytes(), "saved.nav.ron"), Ok(level));
        }
        Err(error) => {
            let message = error.to_string();
            assert!(error.line().is_some_and(|line| (1..=bytes.len() + 1).contains(&line)));
            assert!(message.starts_with(name) && !message.contains('\n'), "{message}");
        }
    }
}
