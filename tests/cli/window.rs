//! Screen capture and the preview, on a virtual display.

use crate::lab::*;

/// The server, and its display's name.
fn display(lab: &Lab) -> (Running, String) {
    let server = Running::start(
        &mut lab.tool("Xvfb", "-displayfd 1 -screen 0 1280x720x24 -nolisten tcp -noreset"),
    );
    wait_until("the display", || server.out().ends_with(b"\n"));
    let name = format!(":{}", String::from_utf8(server.out()).unwrap().trim());
    (server, name)
}

#[test]
fn the_window_shows_the_painting_and_obeys_its_keys() {
    let lab = Lab::new();
    let (server, name) = display(&lab);
    let words = "--input-format lavfi color=0x802020:s=160x90 --preview --style wash --seed 1";
    let window = Running::start(lab.command(words).env("DISPLAY", &name));
    let xdotool = |words: &str| {
        Running::start(lab.tool("xdotool", words).env("DISPLAY", &name)).finish().text()
    };
    // The program's own screen capture takes the screenshots.
    let middle = || {
        lab.run(&format!("--input-format x11grab {name} -y -o shot.png --filter none")).ok();
        lab.pixels("shot.png", "crop=200:200:200:200,scale=1:1:flags=area,format=rgb24")
    };
    let press = |key: &str, title: &str| {
        let id = xdotool("search --name kuwahara");
        xdotool(&format!(
            "mousemove 20 20 windowfocus --sync {id} keydown {key} sleep 0.3 keyup {key}"
        ));
        wait_until(title, || {
            title.is_empty() || xdotool(&format!("getwindowname {id}")).contains(title)
        });
    };
    wait_until("a pale painting", || middle()[0] > 170);
    press("o", "original");
    wait_until("the original", || mean_gap(&middle(), &[0x80, 0x20, 0x20]) < 4.0);
    press("o", "your style, brush 4");
    press("Up", "your style, brush 5");
    wait_until("the painting again", || middle()[0] > 170);
    press("5", "oil");
    wait_until("darker oil", || middle()[0] < 160);
    press("q", "");
    window.finish().expect(0, "Painted");

    lab.run(&format!("--input-format x11grab {name} -o screen.mkv --duration 0.5 --scale 90p"))
        .ok();
    let times = lab.times("screen.mkv");
    assert!(times.len() > 1 && times.iter().all(|&time| time <= 0.5), "{times:?}");
    server.signal("TERM");
    server.finish();
}

#[test]
fn with_no_display_the_window_says_so() {
    let lab = Lab::with_clip(0.08);
    Running::start(
        lab.command("in.mp4 --preview").env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY"),
    )
    .finish()
    .expect(2, "no display");
}
