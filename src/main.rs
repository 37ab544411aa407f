//! The `quietwake` command.

fn main() -> std::process::ExitCode {
    quieten_mesa();
    quietwake::cli::run(std::env::args_os()).into()
}

/// Without a desktop session, Mesa's layer that orders adapters prints false errors. Quietwake orders them itself.
#[expect(unsafe_code, reason = "the layer is switched off only through the environment")]
fn quieten_mesa() {
    let reasons_to_keep_it = ["XDG_RUNTIME_DIR", "NODEVICE_SELECT", "MESA_VK_DEVICE_SELECT", "DRI_PRIME"];
    if cfg!(target_os = "linux") && reasons_to_keep_it.iter().all(|name| std::env::var_os(name).is_none()) {
        // SAFETY: this is the first thing that `main` does, so there is no other thread to read the environment.
        unsafe { std::env::set_var("NODEVICE_SELECT", "1") };
    }
}
