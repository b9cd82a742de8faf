//! Which documents are being solved, and how their last solves ended.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use tokio::sync::{SetOnce, watch};

use crate::failure::locked;
use crate::lsp::{ProgressToken, Uri};
use crate::solved::Solved;
use crate::uri::file_path;

/// How many closed files keep their results.
const MOST_CLOSED: usize = 16;

#[derive(Clone)]
pub(crate) enum SolveState {
    Running { stop: Arc<SetOnce<()>>, token: ProgressToken },
    Ended(Arc<Solved>),
}

impl SolveState {
    /// Says whether there was anything to stop.
    fn stop(&self) -> bool {
        let Self::Running { stop, .. } = self else { return false };
        stop.set(()).ok();
        true
    }
}

#[derive(Default)]
pub(crate) struct Solves {
    states: Mutex<HashMap<Uri, SolveState>>,
    /// The START POINT vector that the user has chosen for each document.
    starts: Mutex<HashMap<Uri, String>>,
    /// The closed files that have a result, the latest last.
    closed: Mutex<Vec<Uri>>,
    ended: watch::Sender<()>,
}

impl Solves {
    pub(crate) fn state(&self, uri: &Uri) -> Option<SolveState> {
        locked(&self.states).get(uri).cloned()
    }

    /// The last solve, unless another is running.
    pub(crate) fn last(&self, uri: &Uri) -> Option<Arc<Solved>> {
        let SolveState::Ended(solved) = self.state(uri)? else { return None };
        Some(solved)
    }

    /// Changes whenever a solve ends.
    pub(crate) fn endings(&self) -> watch::Receiver<()> {
        self.ended.subscribe()
    }

    /// The signal that stops the new solve; `None` if the document is being solved already.
    pub(crate) fn begin(&self, uri: &Uri, token: ProgressToken) -> Option<Arc<SetOnce<()>>> {
        let mut states = locked(&self.states);
        if matches!(states.get(uri), Some(SolveState::Running { .. })) {
            return None;
        }
        let stop = Arc::new(SetOnce::new());
        states.insert(uri.clone(), SolveState::Running { stop: Arc::clone(&stop), token });
        Some(stop)
    }

    pub(crate) fn finish(&self, solved: Arc<Solved>) {
        locked(&self.states).insert(solved.result.uri.clone(), SolveState::Ended(solved));
        self.ended.send_replace(());
    }

    pub(crate) fn chosen_start(&self, uri: &Uri) -> Option<String> {
        locked(&self.starts).get(uri).cloned()
    }

    pub(crate) fn choose_start(&self, uri: &Uri, vector: String) {
        locked(&self.starts).insert(uri.clone(), vector);
    }

    pub(crate) fn note_opened(&self, uri: &Uri) {
        locked(&self.closed).retain(|closed| closed != uri);
    }

    /// A file keeps its result for a while. An untitled document does not, since another may get its name.
    pub(crate) fn note_closed(&self, uri: &Uri) {
        if file_path(uri).is_none() {
            return self.forget(uri);
        }
        let mut closed = locked(&self.closed);
        closed.extend(self.state(uri).map(|_| uri.clone()));
        if closed.len() > MOST_CLOSED {
            self.forget(&closed.remove(0));
        }
    }

    /// A solve that is running goes on.
    fn forget(&self, closed: &Uri) {
        locked(&self.starts).remove(closed);
        locked(&self.states)
            .retain(|uri, state| uri != closed || matches!(state, SolveState::Running { .. }));
    }

    pub(crate) fn stop(&self, uri: &Uri) -> bool {
        locked(&self.states).get(uri).is_some_and(SolveState::stop)
    }

    pub(crate) fn stop_progress(&self, wanted: &ProgressToken) {
        for state in locked(&self.states).values() {
            if matches!(state, SolveState::Running { token, .. } if token == wanted) {
                state.stop();
            }
        }
    }

    /// Returns when every child has saved its point and gone.
    pub(crate) async fn stop_all(&self) {
        let mut endings = self.endings();
        while locked(&self.states).values().filter(|state| state.stop()).count() > 0 {
            endings.changed().await.ok();
        }
    }
}
