//! Room for recursion, whatever thread the caller is on.

/// Enough for the deepest nesting that the limits allow, even unoptimised. Only what is touched costs memory.
const STACK_BYTES: usize = 512 << 20;

pub(crate) fn on_deep_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(STACK_BYTES / 2, STACK_BYTES, work)
}
