//! Room for recursion, whatever thread the caller is on.

/// Enough for the deepest nesting that the limits allow, even unoptimised. Only what is touched costs memory.
const STACK_BYTES: usize = 512 << 20;

pub(crate) fn on_deep_stack<T: Send>(work: impl Fn() -> T + Sync) -> T {
    std::thread::scope(|scope| {
        match std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, &work) {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => work(),
        }
    })
}
