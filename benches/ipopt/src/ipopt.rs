//! Calls Ipopt 3.14 through its C interface, `IpStdCInterface.h`.
//!
//! The callbacks trust Ipopt to pass arrays of the stated lengths, and the user data that it was given.

use std::ffi::{c_char, c_int, c_void};
use std::ptr::null_mut;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use sif_model::sprs::CsStructureView;
use sif_model::{EvaluationError, Nlp, Order, Problem};

type Data = *mut c_void;
type Vector = unsafe extern "C" fn(c_int, *const f64, bool, *mut f64, Data) -> bool;
type Constraints = unsafe extern "C" fn(c_int, *const f64, bool, c_int, *mut f64, Data) -> bool;
#[rustfmt::skip]
type Jacobian = unsafe extern "C" fn(
    c_int, *const f64, bool, c_int, c_int, *mut c_int, *mut c_int, *mut f64, Data,
) -> bool;
#[rustfmt::skip]
type Hessian = unsafe extern "C" fn(
    c_int, *const f64, bool, f64, c_int, *const f64, bool, c_int, *mut c_int, *mut c_int, *mut f64, Data,
) -> bool;
type Progress =
    unsafe extern "C" fn(c_int, c_int, f64, f64, f64, f64, f64, f64, f64, f64, c_int, Data) -> bool;

#[link(name = "ipopt")]
#[rustfmt::skip]
unsafe extern "C" {
    fn CreateIpoptProblem(
        n: c_int, x_lower: *const f64, x_upper: *const f64, m: c_int, c_lower: *const f64, c_upper: *const f64,
        jacobian_entries: c_int, hessian_entries: c_int, first_index: c_int,
        objective: Vector, constraints: Constraints, gradient: Vector, jacobian: Jacobian, hessian: Hessian,
    ) -> Data;
    fn FreeIpoptProblem(problem: Data);
    fn AddIpoptStrOption(problem: Data, name: *const c_char, value: *const c_char) -> bool;
    fn AddIpoptNumOption(problem: Data, name: *const c_char, value: f64) -> bool;
    fn AddIpoptIntOption(problem: Data, name: *const c_char, value: c_int) -> bool;
    fn SetIntermediateCallback(problem: Data, progress: Progress) -> bool;
    fn GetIpoptVersion(major: *mut c_int, minor: *mut c_int, release: *mut c_int);
    fn IpoptSolve(
        problem: Data, x: *mut f64, c: *mut f64, objective: *mut f64,
        y: *mut f64, z_lower: *mut f64, z_upper: *mut f64, data: Data,
    ) -> c_int;
}

/// `Solve_Succeeded` and `Solved_To_Acceptable_Level`.
const SOLVED: [c_int; 2] = [0, 1];

/// How one solver did on one problem.
pub struct Outcome {
    pub solved: bool,
    pub objective: f64,
    pub iterations: usize,
    pub seconds: f64,
}

pub fn version() -> String {
    let (mut major, mut minor, mut release) = (0, 0, 0);
    // SAFETY: it writes one integer through each pointer.
    unsafe { GetIpoptVersion(&mut major, &mut minor, &mut release) };
    format!("{major}.{minor}.{release}")
}

struct Session<'p> {
    nlp: Nlp<'p>,
    deadline: Instant,
    iterations: usize,
}

/// Solves with Ipopt's defaults and `tol` 1e-6. Finding the patterns is not counted in its time.
pub fn solve(problem: &Problem, time_limit: Duration) -> Result<Outcome> {
    let mut nlp = Nlp::new(problem);
    let entries = (nlp.jacobian_pattern().nnz(), nlp.hessian_pattern()?.nnz());
    let (variables, rows) = (problem.variables(), problem.constraints());
    let (mut x, mut value) = (variables.start.clone(), f64::NAN);
    let started = Instant::now();
    let mut session = Session { nlp, deadline: started + time_limit, iterations: 0 };
    // SAFETY: each array has the length passed with it, and `session` outlives the solve.
    let status = unsafe {
        let handle = CreateIpoptProblem(
            x.len().try_into()?,
            variables.lower.as_ptr(),
            variables.upper.as_ptr(),
            rows.lower.len().try_into()?,
            pointer_or_null(&rows.lower),
            pointer_or_null(&rows.upper),
            entries.0.try_into()?,
            entries.1.try_into()?,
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

unsafe fn write_positions(pattern: CsStructureView<'_>, rows: *mut c_int, columns: *mut c_int) {
    for (index, (_, (row, column))) in pattern.iter().enumerate() {
        unsafe { (*rows.add(index), *columns.add(index)) = (row as c_int, column as c_int) };
    }
}

/// The Hessian is asked for wherever first derivatives are, so both are evaluated at once.
unsafe fn differentiated<'a>(data: Data, x: &[f64]) -> Result<&'a mut Nlp<'a>, EvaluationError> {
    let nlp = &mut unsafe { session(data) }.nlp;
    nlp.evaluate(x, Order::Hessian).map(|()| nlp)
}

unsafe extern "C" fn objective(n: c_int, x: *const f64, _: bool, out: *mut f64, data: Data) -> bool {
    unsafe { session(data).nlp.objective(input(x, n)).map(|value| *out = value).is_ok() }
}

unsafe extern "C" fn constraints(
    n: c_int,
    x: *const f64,
    _: bool,
    m: c_int,
    out: *mut f64,
    data: Data,
) -> bool {
    unsafe { session(data).nlp.constraints(input(x, n), output(out, m)).is_ok() }
}

unsafe extern "C" fn gradient(n: c_int, x: *const f64, _: bool, out: *mut f64, data: Data) -> bool {
    unsafe {
        differentiated(data, input(x, n)).and_then(|nlp| nlp.gradient(input(x, n), output(out, n))).is_ok()
    }
}

#[rustfmt::skip]
unsafe extern "C" fn jacobian(
    n: c_int, x: *const f64, _: bool, _m: c_int,
    count: c_int, rows: *mut c_int, columns: *mut c_int, out: *mut f64, data: Data,
) -> bool {
    unsafe {
        if out.is_null() {
            write_positions(session(data).nlp.jacobian_pattern(), rows, columns);
            return true;
        }
        let matrix = differentiated(data, input(x, n)).and_then(|nlp| nlp.jacobian(input(x, n)));
        matrix.map(|matrix| output(out, count).copy_from_slice(matrix.data())).is_ok()
    }
}

#[rustfmt::skip]
unsafe extern "C" fn hessian(
    n: c_int, x: *const f64, _: bool, weight: f64, m: c_int, y: *const f64, _: bool,
    count: c_int, rows: *mut c_int, columns: *mut c_int, out: *mut f64, data: Data,
) -> bool {
    unsafe {
        let nlp = &mut session(data).nlp;
        if out.is_null() {
            return nlp.hessian_pattern().map(|pattern| write_positions(pattern, rows, columns)).is_ok();
        }
        let matrix = nlp.hessian(input(x, n), weight, input(y, m));
        matrix.map(|matrix| output(out, count).copy_from_slice(matrix.data())).is_ok()
    }
}

#[rustfmt::skip]
unsafe extern "C" fn progress(
    _phase: c_int, iteration: c_int, _: f64, _: f64, _: f64, _: f64, _: f64, _: f64, _: f64, _: f64, _: c_int,
    data: Data,
) -> bool {
    let session = unsafe { session(data) };
    session.iterations = iteration as usize;
    Instant::now() < session.deadline
}
