//! A formula as a game, the versions that simplification makes of it, and plays of them.

mod blocks;
mod pins;
mod play;
pub(crate) mod stage;
pub(crate) mod three_valued;
mod version;

pub(crate) use blocks::{Block, Game, Images};
pub(crate) use pins::{Frame, Pins};
pub(crate) use play::Play;
pub(crate) use version::{History, Outer, Version};
