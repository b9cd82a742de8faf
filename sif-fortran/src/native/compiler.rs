//! Owns the executable memory, and runs Cranelift.

use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};
use foldhash::HashMap;

use super::flow::{Flow, Meanings, Unit};
use super::translate::translate;
use crate::machine::memo::Memos;
use crate::machine::program::Program;

/// With more cells, their offsets in bytes would not fit an instruction.
const MOST_CELLS: usize = 1 << 27;

#[derive(Default)]
pub(super) struct Compiler {
    /// Made on first use.
    backend: Option<Box<(JITModule, Meanings)>>,
    /// By first instruction.
    addresses: HashMap<usize, usize>,
}

impl Compiler {
    pub(super) fn address(&self, start: usize) -> Option<usize> {
        self.addresses.get(&start).copied()
    }

    /// The address of a unit's compiled code.
    ///
    /// `None` if it is too intricate, the processor is not supported, or the system allows no such memory.
    pub(super) fn compile(&mut self, program: &Program, unit: Unit, memos: &Memos<f64>) -> Option<usize> {
        if let Some(address) = self.address(unit.start) {
            return Some(address);
        }
        if self.backend.is_none() && program.cell_count() <= MOST_CELLS {
            self.backend = Some(Box::new((module()?, Meanings::new(program))));
        }
        let (module, meanings) = self.backend.as_deref_mut()?;
        let flow = Flow::new(program, meanings, unit)?;
        let (mut context, mut scratch) = (module.make_context(), FunctionBuilderContext::new());
        let builder = FunctionBuilder::new(&mut context.func, &mut scratch);
        translate(builder, program, meanings, &flow, memos).finalize(module.target_config());
        let id = module.declare_anonymous_function(&context.func.signature).ok()?;
        let defined = module.define_function(id, &mut context);
        debug_assert!(!matches!(defined, Err(cranelift_module::ModuleError::Compilation(_))), "{defined:?}");
        defined.ok()?;
        module.finalize_definitions().ok()?;
        let address = module.get_finalized_function(id).expose_provenance();
        self.addresses.insert(unit.start, address);
        Some(address)
    }
}

impl Drop for Compiler {
    fn drop(&mut self) {
        if let Some(backend) = self.backend.take() {
            // SAFETY: whatever holds an address also borrows the owner of this compiler.
            unsafe { backend.0.free_memory() };
        }
    }
}

fn module() -> Option<JITModule> {
    let mut flags = settings::builder();
    for (name, value) in [
        ("opt_level", "speed"),
        // The translation reuses loads itself.
        ("enable_alias_analysis", "false"),
        ("enable_verifier", if cfg!(test) { "true" } else { "false" }),
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
        ("unwind_info", "false"),
    ] {
        flags.set(name, value).ok()?;
    }
    let isa = cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()?;
    let is_known = cfg!(any(target_arch = "x86_64", target_arch = "aarch64"))
        && cfg!(all(target_endian = "little", target_pointer_width = "64"));
    (is_known && isa.has_round()).then(|| JITModule::new(JITBuilder::with_isa(isa, default_libcall_names())))
}
