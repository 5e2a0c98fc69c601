KUWAHARA = target/release/kuwahara
VENV = target/venv

.PHONY: demo build plugin deb deb-check test test-newest-ffmpeg fuzz lint bench pictures samples photos models

demo: build
	$(KUWAHARA) samples/clip.mp4 -y
	@echo "Open samples/clip.painted.mp4"

build:
	scripts/setup.sh build
	cargo build --release --locked

# Built alone, so that it gets none of the command's features, and links no FFmpeg.
plugin:
	cargo build --release --locked --package kuwahara-frei0r
	install -D -m 644 target/release/libkuwahara_frei0r.so target/frei0r/kuwahara.so

deb: build plugin
	scripts/deb.sh

deb-check: build plugin
	scripts/setup.sh deb-check
	scripts/deb_check.sh "$$(scripts/deb.sh)"

test:
	scripts/setup.sh test
	cargo test --locked --workspace

# make test-newest-ffmpeg [ONLY=fidelity]
test-newest-ffmpeg:
	scripts/setup.sh test
	scripts/newest_ffmpeg.sh test --locked $(ONLY)

# make fuzz [SECONDS=600]
fuzz:
	scripts/setup.sh test
	KUWAHARA_FUZZ_SECONDS=$(or $(SECONDS),180) cargo test --locked --test fuzz -- --nocapture
	PROPTEST_CASES=2000000 cargo test --locked --bin kuwahara fuzz_

# An environment of its own, as Blender holds numpy at a version whose types differ.
lint: VENV = target/lint-venv
lint:
	scripts/setup.sh lint
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- -D warnings
	cargo clippy --locked --all-targets --no-default-features -- -D warnings
	RUSTDOCFLAGS="-D warnings" cargo doc --locked --no-deps
	shellcheck .ci/run scripts/*.sh recipes/*.sh
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install -q ruff mypy numpy
	$(VENV)/bin/ruff check scripts
	$(VENV)/bin/ruff format --check scripts
	$(VENV)/bin/mypy --cache-dir target/mypy --strict --ignore-missing-imports scripts

# make bench [PEERS=no] [ONLY="live peers"] [CLIP=your-1080p-footage.mp4]
OWN_TABLES = kernels conversions live jobs motion flicker
TABLES = $(or $(ONLY),$(OWN_TABLES) $(if $(filter no,$(PEERS)),,peers))
bench: build
	scripts/setup.sh bench
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install -q numpy opencv-python-headless
ifneq ($(filter peers,$(TABLES)),)
	cargo bench --locked --no-default-features --bench filters --no-run
	$(VENV)/bin/pip install -q "pykuwahara==0.5.*"
	$(VENV)/bin/pip install -q "bpy==4.5.*" || echo "Blender needs Python 3.11, and is left out"
endif
	$(VENV)/bin/python scripts/bench.py $(if $(CLIP),--clip "$(CLIP)") $(TABLES)

# make pictures [ONLY="controls styles"]
pictures: build
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install -q numpy opencv-python-headless
	$(VENV)/bin/python scripts/pictures.py $(ONLY)

samples:
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install -q scikit-image
	$(VENV)/bin/python scripts/samples.py

photos:
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install -q numpy pillow pillow-heif
	$(VENV)/bin/python scripts/photos.py

# Only two files of MediaPipe's wheel are read, so its dependencies are left out.
models:
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install -q numpy pillow "ai-edge-litert==2.4.*"
	$(VENV)/bin/pip install -q --no-deps mediapipe==0.10.21
	$(VENV)/bin/python scripts/models.py
