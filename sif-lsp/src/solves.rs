//! Which documents are being solved, and how their last solves ended.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use tokio::sync::{SetOnce, watch};

use crate::failure::locked;
use crate::lsp::{ProgressToken, Uri};
use crate::solved::Solved;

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

    /// Drops a closed document's result. A solve that is running goes on.
    pub(crate) fn forget(&self, closed: &Uri) {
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
