//! Tells `src/media/av/compat.rs` which FFmpeg it is built against. `KUWAHARA_RPATH` names the
//! folder of one that is not the system's, for the program to find it in.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=KUWAHARA_RPATH");
    if let Ok(folder) = std::env::var("KUWAHARA_RPATH") {
        // The old tag also holds for the libraries' own libraries.
        println!("cargo::rustc-link-arg=-Wl,--disable-new-dtags,-rpath,{folder}");
    }
    let has = |version| {
        std::env::var(format!("DEP_FFMPEG_FFMPEG_{version}")).is_ok_and(|set| set == "true")
    };
    if std::env::var_os("CARGO_FEATURE_FFMPEG").is_some() && !has("5_1") {
        println!(
            "cargo::error=kuwahara needs FFmpeg 5.1 or later, as in Debian 12 and Ubuntu 24.04; \
         PKG_CONFIG_PATH can point to a newer one than the system's"
        );
    }
    for version in ["6_0", "6_1", "7_0", "7_1"] {
        println!("cargo::rustc-check-cfg=cfg(ffmpeg_{version})");
        if has(version) {
            println!("cargo::rustc-cfg=ffmpeg_{version}");
        }
    }
}
