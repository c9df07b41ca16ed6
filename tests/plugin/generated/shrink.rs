//! Makes a failing scene as small as it can be while it still fails, and prints it.

use ron::{extensions::Extensions, ser::PrettyConfig};
use serde::Serialize;

pub trait Shrink: Sized {
    /// Values that are each one step simpler, the boldest first.
    fn simpler(&self) -> Vec<Self> {
        Vec::new()
    }
}

/// Declares a struct whose fields each have a usual value. Printing leaves such values out, reading fills
/// them in, and shrinking tries them, so a new field needs no code for any of the three.
macro_rules! plain_data {
    ($(#[$doc:meta])* struct $name:ident {
        $($(#[$field_doc:meta])* $field:ident: $kind:ty = $usual:expr,)*
    }) => {
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, serde::Deserialize)]
        #[serde(default, deny_unknown_fields)]
        pub struct $name {
            $($(#[$field_doc])* pub $field: $kind,)*
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $usual,)* }
            }
        }

        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                use serde::ser::SerializeStruct;
                let usual = Self::default();
                let mut fields = serializer.serialize_struct(stringify!($name), 1)?;
                $(if self.$field != usual.$field {
                    fields.serialize_field(stringify!($field), &self.$field)?;
                })*
                fields.end()
            }
        }

        impl Shrink for $name {
            fn simpler(&self) -> Vec<Self> {
                let usual = Self::default();
                let mut all = Vec::new();
                $(if self.$field != usual.$field {
                    let values = std::iter::once(usual.$field).chain(self.$field.simpler());
                    all.extend(values.map(|value| {
                        let mut changed = self.clone();
                        changed.$field = value;
                        changed
                    }));
                })*
                all
            }
        }
    };
}
pub(super) use plain_data;

impl Shrink for bool {}
impl Shrink for String {}

impl Shrink for u32 {
    fn simpler(&self) -> Vec<Self> {
        vec![self / 2, self.saturating_sub(1)]
    }
}

/// Fewer digits. Zero is left to the usual value, since a speed or a size must not become that.
impl Shrink for f32 {
    fn simpler(&self) -> Vec<Self> {
        let rounded = [self.round(), (self * 10.0).round() / 10.0];
        rounded.into_iter().filter(|&value| value != 0.0).collect()
    }
}

impl<T: Shrink> Shrink for Option<T> {
    fn simpler(&self) -> Vec<Self> {
        self.iter().flat_map(T::simpler).map(Some).collect()
    }
}

impl<T: Shrink + Copy> Shrink for (T, T) {
    fn simpler(&self) -> Vec<Self> {
        let firsts = self.0.simpler().into_iter().map(|first| (first, self.1));
        firsts.chain(self.1.simpler().into_iter().map(|second| (self.0, second))).collect()
    }
}

impl<T: Shrink + Clone> Shrink for Vec<T> {
    fn simpler(&self) -> Vec<Self> {
        let (front, back) = self.split_at(self.len() / 2);
        let mut all = vec![front.to_vec(), back.to_vec()];
        all.extend((0..self.len()).map(|gone| [&self[..gone], &self[gone + 1..]].concat()));
        for (index, item) in self.iter().enumerate() {
            let replaced = |new| [&self[..index], &[new], &self[index + 1..]].concat();
            all.extend(item.simpler().into_iter().map(replaced));
        }
        all
    }
}

/// As RON, with one line for each thing in the scene.
pub fn printed(value: &impl Serialize) -> String {
    let extensions = Extensions::IMPLICIT_SOME | Extensions::UNWRAP_VARIANT_NEWTYPES;
    let style = PrettyConfig::new().depth_limit(2).extensions(extensions);
    ron::ser::to_string_pretty(value, style).unwrap()
}

/// Every step that is kept makes the printed text shorter, or earlier in the alphabet, so this ends.
pub fn shrunk<T: Shrink + Serialize>(mut value: T, still_fails: impl Fn(&T) -> bool) -> T {
    let size = |value: &T| {
        let text = printed(value);
        (text.len(), text)
    };
    loop {
        let before = size(&value);
        let mut tried = 0;
        loop {
            let limit = size(&value);
            let mut candidates = value.simpler().into_iter().enumerate().skip(tried);
            let found = candidates.find(|(_, it)| size(it) < limit && still_fails(it));
            let Some((index, smaller)) = found else { break };
            tried = index;
            value = smaller;
        }
        if size(&value) == before {
            return value;
        }
    }
}
