//! What the imports of Tiled and LDtk share: whether a map's file is loading, and complaints about names that it
//! lacks.

use std::collections::BTreeSet;

use bevy::asset::{AssetServer, RecursiveDependencyLoadState, UntypedAssetId};

/// Whether the file, or an image of it, is yet to arrive or fail.
pub fn is_loading(server: &AssetServer, file: UntypedAssetId) -> bool {
    use RecursiveDependencyLoadState::{Loading, NotLoaded};
    matches!(server.get_recursive_dependency_load_state(file), Some(Loading | NotLoaded))
}

/// A complaint about the wanted names that are not known, such as `it has no layer "Wals", but "Floor", "Walls"`.
/// `kind` is what they name. `None` if all are known.
pub fn unknown<'a>(
    kind: &str,
    wanted: impl IntoIterator<Item = &'a str>,
    known: impl IntoIterator<Item = impl AsRef<str>>,
) -> Option<String> {
    let known: BTreeSet<String> = known.into_iter().map(|name| name.as_ref().to_owned()).collect();
    let missing: BTreeSet<&str> =
        wanted.into_iter().filter(|&name| !known.contains(name)).collect();
    // Quotes show a stray space at the end of a name.
    let quoted = |name: &str| format!("{name:?}");
    let missing: Vec<String> = missing.into_iter().map(quoted).collect();
    let known: Vec<String> = known.iter().map(|name| quoted(name)).collect();
    let known = if known.is_empty() { "none".to_owned() } else { known.join(", ") };
    (!missing.is_empty()).then(|| format!("it has no {kind} {}, but {known}", missing.join(" or ")))
}

/// Several complaints as one, or `None` if there are none.
pub fn joined(complaints: impl Iterator<Item = String>) -> Option<String> {
    complaints.reduce(|first, second| format!("{first}; {second}"))
}
