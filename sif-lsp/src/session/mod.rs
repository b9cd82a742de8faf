//! The connection to one client: its documents, their checking, and their previews.

mod checking;
mod documents;
mod lane;
mod preview_list;
mod previews;
mod results;
mod state;

pub(crate) use self::state::Session;
