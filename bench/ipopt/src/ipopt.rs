//! Calls Ipopt 3.11 through its C interface, `IpStdCInterface.h`.
//!
//! The callbacks trust Ipopt to pass arrays of the stated lengths, and the user data that it was given.

use std::ffi::{c_char, c_int, c_void};
use std::ptr::null_mut;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use sif_model::{Order, Problem};

use crate::Outcome;
use crate::functions::Functions;

type Data = *mut c_void;
type Vector = unsafe extern "C" fn(c_int, *const f64, c_int, *mut f64, Data) -> c_int;
type Constraints = unsafe extern "C" fn(c_int, *const f64, c_int, c_int, *mut f64, Data) -> c_int;
#[rustfmt::skip]
type Jacobian = unsafe extern "C" fn(
    c_int, *const f64, c_int, c_int, c_int, *mut c_int, *mut c_int, *mut f64, Data,
) -> c_int;
#[rustfmt::skip]
type Hessian = unsafe extern "C" fn(
    c_int, *const f64, c_int, f64, c_int, *const f64, c_int, c_int, *mut c_int, *mut c_int, *mut f64, Data,
) -> c_int;
type Progress =
    unsafe extern "C" fn(c_int, c_int, f64, f64, f64, f64, f64, f64, f64, f64, c_int, Data) -> c_int;

#[link(name = "ipopt")]
#[rustfmt::skip]
unsafe extern "C" {
    fn CreateIpoptProblem(
        n: c_int, x_lower: *const f64, x_upper: *const f64, m: c_int, c_lower: *const f64, c_upper: *const f64,
        jacobian_entries: c_int, hessian_entries: c_int, first_index: c_int,
        objective: Vector, constraints: Constraints, gradient: Vector, jacobian: Jacobian, hessian: Hessian,
    ) -> Data;
    fn FreeIpoptProblem(problem: Data);
    fn AddIpoptStrOption(problem: Data, name: *const c_char, value: *const c_char) -> c_int;
    fn AddIpoptNumOption(problem: Data, name: *const c_char, value: f64) -> c_int;
    fn AddIpoptIntOption(problem: Data, name: *const c_char, value: c_int) -> c_int;
    fn SetIntermediateCallback(problem: Data, progress: Progress) -> c_int;
    fn IpoptSolve(
        problem: Data, x: *mut f64, c: *mut f64, objective: *mut f64,
        y: *mut f64, z_lower: *mut f64, z_upper: *mut f64, data: Data,
    ) -> c_int;
}

/// `Solve_Succeeded` and `Solved_To_Acceptable_Level`.
const SOLVED: [c_int; 2] = [0, 1];

struct Session<'p> {
    functions: Functions<'p>,
    deadline: Instant,
    iterations: usize,
}

/// Solves with Ipopt's defaults and `tol` 1e-6. Finding the patterns is not counted in its time.
pub fn solve(problem: &Problem, time_limit: Duration) -> Result<Outcome> {
    let functions = Functions::new(problem)?;
    let (variables, rows) = (problem.variables(), problem.constraints());
    let (mut x, mut value) = (variables.start.clone(), f64::NAN);
    let started = Instant::now();
    let mut session = Session { functions, deadline: started + time_limit, iterations: 0 };
    // SAFETY: each array has the length passed with it, and `session` outlives the solve.
    let status = unsafe {
        let handle = CreateIpoptProblem(
            x.len().try_into()?,
            variables.lower.as_ptr(),
            variables.upper.as_ptr(),
            rows.lower.len().try_into()?,
            pointer_or_null(&rows.lower),
            pointer_or_null(&rows.upper),
            session.functions.jacobian_positions.len().try_into()?,
            session.functions.hessian_positions.len().try_into()?,
            0,
            objective,
            constraints,
            gradient,
            jacobian,
            hessian,
        );
        ensure!(!handle.is_null(), "Ipopt refuses the problem's sizes");
        AddIpoptStrOption(handle, c"sb".as_ptr(), c"yes".as_ptr());
        AddIpoptIntOption(handle, c"print_level".as_ptr(), 0);
        AddIpoptNumOption(handle, c"tol".as_ptr(), 1e-6);
        SetIntermediateCallback(handle, progress);
        let (none, data) = (null_mut(), (&raw mut session).cast());
        let status = IpoptSolve(handle, x.as_mut_ptr(), none, &mut value, none, none, none, data);
        FreeIpoptProblem(handle);
        status
    };
    let seconds = started.elapsed().as_secs_f64();
    Ok(Outcome {
        solved: SOLVED.contains(&status),
        objective: value,
        iterations: session.iterations,
        seconds,
    })
}

fn pointer_or_null(values: &[f64]) -> *const f64 {
    if values.is_empty() { std::ptr::null() } else { values.as_ptr() }
}

unsafe fn input<'a>(start: *const f64, count: c_int) -> &'a [f64] {
    if count == 0 { &[] } else { unsafe { std::slice::from_raw_parts(start, count as usize) } }
}

unsafe fn output<'a>(start: *mut f64, count: c_int) -> &'a mut [f64] {
    if count == 0 { &mut [] } else { unsafe { std::slice::from_raw_parts_mut(start, count as usize) } }
}

unsafe fn session<'a>(data: Data) -> &'a mut Session<'a> {
    unsafe { &mut *data.cast() }
}

/// Runs `read` on the functions at `x`, and tells Ipopt whether they could be evaluated.
unsafe fn at(data: Data, x: &[f64], is_new: c_int, order: Order, read: impl FnOnce(&mut Functions)) -> c_int {
    let functions = &mut unsafe { session(data) }.functions;
    functions.move_to(x, is_new != 0, order).then(|| read(functions)).is_some().into()
}

unsafe fn write_positions(positions: &[(u32, u32)], rows: *mut c_int, columns: *mut c_int) -> c_int {
    for (index, &(row, column)) in positions.iter().enumerate() {
        unsafe { (*rows.add(index), *columns.add(index)) = (row as c_int, column as c_int) };
    }
    1
}

unsafe extern "C" fn objective(n: c_int, x: *const f64, is_new: c_int, out: *mut f64, data: Data) -> c_int {
    unsafe { at(data, input(x, n), is_new, Order::Value, |functions| *out = functions.objective()) }
}

unsafe extern "C" fn constraints(
    n: c_int,
    x: *const f64,
    is_new: c_int,
    m: c_int,
    out: *mut f64,
    data: Data,
) -> c_int {
    unsafe { at(data, input(x, n), is_new, Order::Value, |functions| functions.constraints(output(out, m))) }
}

// The Hessian is asked for wherever the gradient is, so both are evaluated at once.
unsafe extern "C" fn gradient(n: c_int, x: *const f64, is_new: c_int, out: *mut f64, data: Data) -> c_int {
    unsafe { at(data, input(x, n), is_new, Order::Hessian, |functions| functions.gradient(output(out, n))) }
}

#[rustfmt::skip]
unsafe extern "C" fn jacobian(
    n: c_int, x: *const f64, is_new: c_int, _m: c_int,
    count: c_int, rows: *mut c_int, columns: *mut c_int, out: *mut f64, data: Data,
) -> c_int {
    unsafe {
        if out.is_null() {
            return write_positions(&session(data).functions.jacobian_positions, rows, columns);
        }
        at(data, input(x, n), is_new, Order::Hessian, |functions| functions.jacobian(output(out, count)))
    }
}

#[rustfmt::skip]
unsafe extern "C" fn hessian(
    n: c_int, x: *const f64, is_new: c_int, weight: f64, m: c_int, y: *const f64, _is_new_y: c_int,
    count: c_int, rows: *mut c_int, columns: *mut c_int, out: *mut f64, data: Data,
) -> c_int {
    unsafe {
        if out.is_null() {
            return write_positions(&session(data).functions.hessian_positions, rows, columns);
        }
        let read = |functions: &mut Functions| functions.hessian(weight, input(y, m), output(out, count));
        at(data, input(x, n), is_new, Order::Hessian, read)
    }
}

#[rustfmt::skip]
unsafe extern "C" fn progress(
    _phase: c_int, iteration: c_int, _: f64, _: f64, _: f64, _: f64, _: f64, _: f64, _: f64, _: f64, _: c_int,
    data: Data,
) -> c_int {
    let session = unsafe { session(data) };
    session.iterations = iteration as usize;
    (Instant::now() < session.deadline).into()
}
