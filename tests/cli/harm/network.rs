//! URLs, and servers on this machine's loopback that are slow or say no.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::mpsc;
use std::time::Duration;

use crate::lab::*;

fn read_chunks(client: &mut BufReader<TcpStream>) -> Vec<u8> {
    let mut body = Vec::new();
    loop {
        let mut line = String::new();
        client.read_line(&mut line).unwrap();
        let mut chunk = vec![0; usize::from_str_radix(line.trim(), 16).unwrap() + 2];
        client.read_exact(&mut chunk).unwrap();
        match chunk.strip_suffix(b"\r\n").unwrap() {
            [] => return body,
            bytes => body.extend(bytes),
        }
    }
}

#[test]
fn a_file_url_is_a_path_with_a_paths_guards() {
    let lab = Lab::with_clip(0.2);
    let input = lab.read("in.mp4");
    let folder = lab.path("").display().to_string();
    for (from, to) in [
        ("in.mp4".into(), format!("file://{folder}in.mp4")),
        (format!("FILE://localhost{folder}in.mp4"), "in.mp4".into()),
        ("file:in.mp4".into(), format!("file://{folder}%69n.mp4")),
    ] {
        lab.run(&format!("{from} -y -o {to}")).expect(2, "the input itself");
    }
    for protocol in ["md5", "tee", "cache", "async", "concat", "crypto", "subfile"] {
        lab.run(&format!("in.mp4 -y -o {protocol}://{folder}in.mp4"))
            .expect(2, "not a network URL");
        lab.run(&format!("{protocol}://{folder}in.mp4 -y -o in.mp4"))
            .expect(2, "not a network URL");
    }
    let as_url = kuwahara::Target::Url(format!("file://{folder}in.mp4"));
    let (settings, controls) = Default::default();
    let refusal = kuwahara::convert(lab.path("in.mp4"), as_url, &settings, &controls, |_| {});
    assert_eq!(refusal.unwrap_err().kind(), kuwahara::ErrorKind::Usage);
    assert!(lab.read("in.mp4") == input);

    let words = format!("file://{folder}in.mp4 -o file://{folder}a%20b.mkv");
    lab.run(&format!("{words} --resume")).ok();
    lab.run(&words).expect(2, "already exists");
    assert_eq!(lab.list("."), ["a b.mkv", "in.mp4"]);
}

#[test]
fn a_remote_playlist_cannot_open_a_file() {
    let lab = Lab::with_clip(0.2);
    lab.ffmpeg("-i in.mp4 -c copy in.ts");
    let piece = lab.path("in.ts").display().to_string();
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    let words = format!("tcp://{} --input-format hls -o out.mp4", server.local_addr().unwrap());
    let running = Running::start(&mut lab.command(&words));
    let list =
        format!("#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\nfile:{piece}\n#EXT-X-ENDLIST\n");
    server.accept().unwrap().0.write_all(list.as_bytes()).unwrap();
    assert!(matches!(running.finish().code, Some(3 | 4)) && !lab.path("out.mp4").exists());
}

#[test]
fn only_silence_counts_towards_the_timeout() {
    let lab = Lab::with_clip(0.4);
    lab.ffmpeg("-i in.mp4 -c copy in.ts");
    let video = lab.read("in.ts");
    let address = serve(move |head, client| {
        let list = b"#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\nin.ts\n#EXT-X-ENDLIST\n";
        let (body, pieces) = if head.contains(".m3u8") { (&list[..], 1) } else { (&video[..], 25) };
        let head_out = format!(
            "HTTP/1.0 200 OK\r\nContent-Length: {}\r\nConnection: close\r\n\r\n",
            body.len()
        );
        client.get_mut().write_all(head_out.as_bytes()).unwrap();
        for piece in body.chunks(body.len().div_ceil(pieces)) {
            client.get_mut().write_all(piece).unwrap();
            std::thread::sleep(Duration::from_millis(150));
            if head.contains("stall") {
                return drop(client.read(&mut [0]));
            }
        }
    });
    for name in ["in.ts", "in.m3u8"] {
        lab.run(&format!("{address}/{name} -y -o out.mp4 --timeout 2")).expect(0, "10 frames");
    }
    lab.run(&format!("{address}/stall.ts -o stalled.mp4 --timeout 0.5")).expect(4, "sent nothing");
}

#[test]
fn a_download_that_breaks_off_is_retryable_and_names_its_partial_file() {
    let lab = Lab::with_clip(12.0);
    lab.ffmpeg("-i in.mp4 -c copy in.mkv");
    let body = lab.read("in.mkv");
    let address = serve(move |_, client| {
        write!(client.get_mut(), "HTTP/1.0 200 OK\r\nContent-Length: {}\r\n\r\n", body.len())
            .unwrap();
        client.get_mut().write_all(&body[..body.len() * 3 / 4]).unwrap();
    });
    let (mut settings, mut named) = (kuwahara::Settings::default(), None);
    settings.style = kuwahara::Style::unpainted();
    let source = kuwahara::Source::parse(format!("{address}/in.mkv"));
    let failure =
        kuwahara::convert(source, lab.path("out.mp4"), &settings, &Default::default(), |event| {
            if let kuwahara::Event::Partial(path) = event {
                named = Some(path);
            }
        });
    assert!(failure.unwrap_err().is_retryable());
    assert_eq!(named, Some(lab.path("out.partial.mp4")));

    // Only the command knows of its flags.
    let refusal = kuwahara::convert(
        lab.path("in.mp4"),
        lab.path("in.mkv"),
        &settings,
        &Default::default(),
        |_| {},
    );
    assert!(refusal.unwrap_err().to_string().ends_with("in.mkv already exists"));
}

#[test]
fn an_upload_is_done_only_if_the_server_says_so() {
    let lab = Lab::with_clip(0.4);
    let (keep, uploads) = mpsc::channel();
    let address = serve(move |head, client| {
        let status = head.split('/').nth(1).unwrap();
        let mut say = |text: &str| client.get_mut().write_all(text.as_bytes()).unwrap();
        if status == "early" {
            return say("HTTP/1.1 413 Too Large\r\n\r\n");
        } else if status == "login" && !head.contains("Authorization: Basic") {
            return say("HTTP/1.1 401 Who\r\nWWW-Authenticate: Basic realm=\"a\"\r\n\r\n");
        } else if head.contains("100-continue") {
            say("HTTP/1.1 100 Continue\r\n\r\n");
        }
        keep.send((head.to_owned(), read_chunks(client))).unwrap();
        let status = status.replace("login", "201");
        if status != "mute" {
            write!(client.get_mut(), "HTTP/1.1 {status} So\r\n\r\n").unwrap();
        }
    });
    lab.run(&format!("in.mp4 -o {address}/201/a.ts -x method=PUT -x headers=X-Mine:1")).ok();
    let (head, body) = uploads.recv().unwrap();
    assert!(head.starts_with("PUT") && head.contains("\nX-Mine:1"), "{head}");
    lab.write("sent.ts", body);
    assert_eq!(lab.times("sent.ts").len(), 10);
    lab.run(&format!("in.mp4 -o {}/login/a.ts", address.replace("//", "//me:hunter2@"))).ok();
    for (path, cause) in [
        ("403", "answered 403"),
        ("500", "answered 500"),
        ("early", "cannot write"),
        ("mute", "without an answer"),
    ] {
        lab.run(&format!("in.mp4 -o {address}/{path}/a.ts")).expect(4, cause);
    }
}

#[test]
fn hls_is_uploaded_piece_by_piece_and_each_answer_is_read() {
    let lab = Lab::with_clip(2.4);
    let (keep, uploads) = mpsc::channel();
    let address = serve(move |head, client| {
        let request = head.split(" HTTP").next().unwrap().to_owned();
        let is_refused =
            ["/full/a.00001.ts", "/locked/a.m3u8"].iter().any(|own| request.contains(own));
        keep.send((request, head.contains("X-Mine:1"), read_chunks(client))).unwrap();
        write!(client.get_mut(), "HTTP/1.1 {} So\r\n\r\n", if is_refused { 507 } else { 201 })
            .unwrap();
    });
    lab.run(&format!("in.mp4 --filter none -o {address}/web/a.m3u8?key=1 -x headers=X-Mine:1"))
        .ok();
    let mut names = Vec::new();
    for (request, has_header, body) in uploads.try_iter() {
        let name = request.strip_prefix("PUT /web/").and_then(|rest| rest.strip_suffix("?key=1"));
        assert!(has_header);
        lab.write(name.unwrap(), body);
        names.extend(name.map(String::from));
    }
    assert_eq!(names, ["a.00000.ts", "a.m3u8", "a.00001.ts", "a.m3u8"]);
    assert_eq!(lab.times("a.m3u8").len(), 60);
    for folder in ["full", "locked"] {
        lab.run(&format!("in.mp4 --filter none -o {address}/{folder}/a.m3u8"))
            .expect(4, "answered 507");
    }
}
