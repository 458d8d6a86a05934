//! The overwrite rule: only a check of its source replaces or removes a golden, and no input is written over.

use std::collections::BTreeMap;

use crate::support::*;

const SMALL: &str = "image = { size = [8, 6], samples = 1 }\n";

fn write_scene(sandbox: &Sandbox, path: &str, keys: &str) {
    sandbox.write(path, format!("{SMALL}{keys}"));
}

fn contents(sandbox: &Sandbox, folder: &str) -> BTreeMap<String, Vec<u8>> {
    sandbox.files(folder).into_iter().map(|name| (name.clone(), sandbox.read(&format!("{folder}/{name}")))).collect()
}

/// Two ways to come by goldens. Those of the second do not name their scenes, like the first release's.
const MAKE_GOLDENS: [&str; 2] = ["check scenes --update -j 1", "scenes -o golden -j 1"];

#[test]
fn a_new_sub_folder_gets_goldens_of_its_own() {
    for make in MAKE_GOLDENS {
        let sandbox = Sandbox::new();
        write_scene(&sandbox, "scenes/x.toml", "");
        sandbox.run(make).exits(0);
        let before = sandbox.read("golden/x.png");
        write_scene(&sandbox, "scenes/new/x.toml", "material.color = 'blue'");
        write_scene(&sandbox, "scenes/newer/z.toml", "");
        sandbox.run("check scenes/new/x.toml --update").exits(0);
        sandbox.run("check scenes/newer --update --prune").exits(0);
        assert_eq!(sandbox.files("golden"), ["new/x.png", "newer/z.png", "x.png"]);
        assert_eq!(sandbox.read("golden/x.png"), before);
        sandbox.run("check scenes").exits(0);
    }
}

#[test]
#[cfg(unix)]
fn an_empty_folder_among_the_goldens_changes_nothing() {
    let sandbox = Sandbox::new();
    write_scene(&sandbox, "tests/scenes/a.toml", "");
    sandbox.shell("mkdir -p golden/scenes; torus-render check tests/scenes --update").exits(0);
    assert_eq!(sandbox.files("golden"), ["a.png"]);
}

#[test]
#[cfg(unix)]
fn every_way_to_name_a_suite_finds_its_goldens() {
    for make in MAKE_GOLDENS {
        let sandbox = Sandbox::new();
        write_scene(&sandbox, "scenes/a.toml", "");
        write_scene(&sandbox, "scenes/sub/a.toml", "material.color = 'blue'");
        sandbox.run(make).exits(0);
        for script in [
            "torus-render check scenes/sub",
            "torus-render check ./scenes/sub/a.toml scenes/a.toml",
            "torus-render check scenes/sub --golden golden/sub",
            "torus-render check $PWD/scenes/sub/",
            "torus-render check scenes/sub --suite scenes",
            "cd scenes/sub; torus-render check a.toml --golden ../../golden",
            "mkdir deep; mv scenes deep/moved; torus-render check deep/moved/sub; torus-render check deep/moved",
            "echo 'material.color = \"lime\"' >> deep/moved/a.toml; torus-render check deep/moved/a.toml --update",
        ] {
            sandbox.shell(script).exits(0);
        }
        assert_eq!(sandbox.files("golden"), ["a.png", "sub/a.png"]);
        sandbox.run("check deep --suite deep/moved").exits(2).says(&["not inside"]);
    }
}

#[test]
fn a_golden_that_two_scenes_could_own_is_kept_until_the_suite_is_given() {
    let sandbox = Sandbox::new();
    write_scene(&sandbox, "scenes/x.toml", "");
    sandbox.run("scenes -o golden").exits(0);
    let before = sandbox.read("golden/x.png");
    write_scene(&sandbox, "scenes/x.toml", "material.color = 'lime'");
    write_scene(&sandbox, "scenes/new/x.toml", "material.color = 'blue'");
    sandbox.run("check scenes/new --update").exits(2).says(&["kept golden/x.png", "scenes/x.toml", "--suite"]);
    sandbox.run("check scenes/new --update --suite scenes").exits(0);
    assert_eq!((sandbox.files("golden").len(), sandbox.read("golden/x.png")), (2, before));
}

#[test]
fn two_suites_that_share_a_golden_folder_leave_each_other_alone() {
    for make in ["check one two --update", "one two -o golden"] {
        let sandbox = Sandbox::new();
        write_scene(&sandbox, "one/a.toml", "");
        write_scene(&sandbox, "two/b.toml", "");
        sandbox.run(make).exits(0);
        let before = contents(&sandbox, "golden");
        sandbox.run("check one --prune").says(&["two/b.toml"]);
        write_scene(&sandbox, "one/b.toml", "material.color = 'blue'");
        sandbox.run("check one --update").exits(2).says(&["kept golden/b.png", "two/b.toml"]);
        assert!(contents(&sandbox, "golden") == before);
    }
}

#[test]
fn a_narrowed_run_and_an_invalid_combination_lose_nothing() {
    let sandbox = Sandbox::new();
    let sweeps = "animation.frames = 2\n[sweep]\n'torus.scale' = [1, 2]\n'torus.minor_radius' = [1, 2]";
    write_scene(&sandbox, "scenes/a.toml", sweeps);
    sandbox.run("check scenes --update").exits(0);
    let before = contents(&sandbox, "golden");
    let assert_kept = |arguments: &str| {
        let outcome = sandbox.run(&format!("check scenes --update --prune -j 1 {arguments}"));
        // A run that crashed, or never began, would keep every golden too.
        assert!((0..=2).contains(&outcome.code) && !outcome.stderr.contains("--help"), "{}", outcome.stderr);
        let after = contents(&sandbox, "golden");
        assert!(before.iter().all(|(name, bytes)| after.get(name) == Some(bytes)), "{arguments}");
    };
    for arguments in ["--set animation.frame=1", "--set torus.scale=2", "--sweep torus.scale=1", "--shard 1/3"] {
        assert_kept(arguments);
    }
    for broken in
        [sweeps.replace("[1, 2]\n", "[1, 0]\n"), sweeps.replace("frames = 2", "frames = 2\nanimation.frame = 0")]
    {
        write_scene(&sandbox, "scenes/a.toml", &broken);
        assert_kept("");
    }
    write_scene(&sandbox, "scenes/a.toml", sweeps);
    sandbox.run("check scenes --prune").exits(0).says(&["pruned"]);
    assert!(contents(&sandbox, "golden") == before);
}

#[test]
fn a_scene_does_not_take_the_golden_of_a_swept_namesake() {
    let sandbox = Sandbox::new();
    write_scene(&sandbox, "scenes/a.toml", "sweep.style = ['rim', 'bump']");
    sandbox.run("scenes -o golden").exits(0);
    write_scene(&sandbox, "scenes/a-rim.toml", "material.color = 'blue'");
    sandbox.run("check scenes/a-rim.toml --update").exits(2).says(&["kept golden/a-rim.png", "scenes/a.toml"]);
}

#[test]
#[cfg(unix)]
fn nothing_is_lost_through_a_link() {
    let sandbox = Sandbox::new();
    write_scene(&sandbox, "scenes/a.toml", "");
    write_scene(&sandbox, "scenes/out/b.toml", "");
    let links = "mkdir golden; ln -s ../elsewhere/a.png golden/a.png; ln -s ../elsewhere golden/out";
    sandbox
        .shell(&format!("for name in a b c; do torus-render --size 4x4 -o elsewhere/$name.png; done; {links}"))
        .exits(0);
    let before = contents(&sandbox, "elsewhere");
    sandbox.run("check scenes --update --prune").exits(2).says(&["golden/a.png: it is a symlink", "golden/out/c.png"]);
    assert!(contents(&sandbox, "elsewhere") == before && sandbox.path("golden/a.png").is_symlink());
}

#[test]
#[cfg(unix)]
fn a_picture_that_something_reads_or_that_carries_no_scene_is_kept() {
    let sandbox = Sandbox::new();
    sandbox.run("--size 4x4 -o s/wood.png").exits(0);
    sandbox.write("s/m.obj", "mtllib m.mtl\nusemtl m\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3");
    sandbox.write("s/m.mtl", "newmtl m\nmap_Kd wood.png");
    write_scene(&sandbox, "s/_inner.toml", "material.texture = 'WOOD.png'");
    let wood = sandbox.read("s/wood.png");
    for (keys, code) in [("mesh = 'm.obj'", 0), ("material.texture = '_inner.toml'", 0), ("mesh = 'm.obj'\noops", 2)] {
        write_scene(&sandbox, "s/a.toml", keys);
        sandbox.run("check s --golden s --update --prune").exits(code).says(&["kept s/wood.png", "reads it"]);
        write_scene(&sandbox, "s/wood.toml", "");
        sandbox.run("check s/wood.toml --golden s --update").exits(2).says(&["kept s/wood.png"]);
        std::fs::remove_file(sandbox.path("s/wood.toml")).unwrap();
        assert_eq!(sandbox.read("s/wood.png"), wood);
    }
    write_scene(&sandbox, "s/a.toml", "");
    sandbox.shell("rm s/m.obj s/_inner.toml").exits(0);
    sandbox.save("s/photo.png", noise(4, 4, 1));
    let log = sandbox.run("check s --golden s --update --prune").exits(1).says(&["s/photo.png", "carries no scene"]);
    assert!(!log.stderr.contains("To accept") && sandbox.path("s/photo.png").exists());
    assert!(!sandbox.path("s/wood.png").exists());
}

const TRIANGLE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nusemtl m\nf 1/1 2/1 3/1\n";

fn shader(green: f32) -> String {
    format!("void mainImage(out vec4 color, vec2 at) {{ color = vec4(0, {green:.3}, 0, 1); }}")
}

#[test]
#[cfg(unix)]
fn prune_keeps_the_goldens_of_models_and_shaders_until_those_are_gone() {
    for make in ["check --update", "-o golden"] {
        let sandbox = Sandbox::new();
        write_scene(&sandbox, "scenes/a.toml", "");
        sandbox.write("scenes/wave.frag", shader(1.0));
        sandbox.write("scenes/part.OBJ", TRIANGLE);
        sandbox.run(&format!("{make} scenes scenes/wave.frag scenes/part.OBJ --size 8x6 -j 1")).exits(0);
        sandbox.run("check scenes --prune").exits(0).says(&["scenes/wave.frag", "scenes/part.OBJ"]);
        assert_eq!(sandbox.files("golden"), ["a.png", "part.png", "wave.png"]);
        write_scene(&sandbox, "scenes/wave.toml", "");
        sandbox.run("check scenes --update").exits(2).says(&["kept golden/wave.png", "scenes/wave.frag"]);
        sandbox.shell("rm scenes/wave.* scenes/part.OBJ; torus-render check scenes --prune").exits(0);
        assert_eq!(sandbox.files("golden"), ["a.png"]);
    }
}

#[test]
fn a_scene_owns_the_golden_that_its_own_shader_is_named_like() {
    for make in MAKE_GOLDENS {
        let sandbox = Sandbox::new();
        write_scene(&sandbox, "scenes/wave.toml", "canvas.source = 'wave.frag'");
        sandbox.write("scenes/wave.frag", shader(1.0));
        sandbox.run(make).exits(0);
        sandbox.write("scenes/wave.frag", shader(0.0));
        sandbox.run("check scenes --update").exits(0).says(&["updated"]);
    }
}

#[test]
#[cfg(unix)]
fn sources_that_share_a_name_keep_their_goldens_when_checked_alone() {
    let sandbox = Sandbox::new();
    sandbox.write("scenes/a.frag", shader(1.0));
    sandbox.write("scenes/a.obj", TRIANGLE);
    sandbox.run("check scenes/a.obj --size 8x6 --update").exits(0);
    sandbox.run("check scenes/a.frag --size 8x6 --update").exits(2).says(&["scenes/a.obj", "both in one run"]);
    sandbox.run("check scenes --include a.* --size 8x6 --update").exits(1).says(&["golden/a.png"]);
    sandbox.run("check scenes --include *.obj --size 8x6 --update --prune").exits(0).says(&["pruned golden/a.png"]);
    sandbox.shell("mv scenes moved; torus-render check moved/a.frag --size 8x6").exits(0);
    assert_eq!(sandbox.files("golden"), ["a.frag.png", "a.obj.png"]);
}

#[test]
#[cfg(unix)]
fn no_picture_is_written_over_what_any_model_of_the_run_names() {
    let gltf = |images: &str| format!(r#"{{"asset": {{"version": "2.0"}}, "images": {images}}}"#);
    let utf_16: Vec<u8> =
        format!("\u{feff}mtllib m.mtl\n{TRIANGLE}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let ply = "ply\nformat ascii 1.0\ncomment TextureFile wood.png\nelement vertex 0\nend_header\n";
    let cases: [(&str, Vec<u8>, &str); 9] = [
        ("m.obj", format!("mtllib m.mtl\n{TRIANGLE}").into(), "newmtl m\nbump wood.png -bm 2 # old"),
        ("m.obj", format!("mtllib m.mtl\n{TRIANGLE}").into(), "newmtl unused\nmap_Ka -s 2 2 C:\\art\\WOOD.PNG"),
        (
            "m.obj",
            format!("{}mtllib \\\n m.mtl\nf 1 2", "v 0 0 0\n".repeat(40_000)).into(),
            "newmtl m\nrefl wood.png\nrefl b",
        ),
        ("m.obj", utf_16, "newmtl m\nmap_Ks wood.png"),
        ("m.gltf", gltf(r#"[{"uri" : "w%6Fod.png"}]"#).into(), ""),
        ("m.gltf", gltf(r#"[{"uri": "wood.png"}, oops"#).into(), ""),
        ("m.ply", ply.into(), ""),
        ("m.toml", "image.size = [8, 6]\nmaterial.normal_map = 'link.png'".into(), ""),
        ("m.toml", "check.mask = 'wood.png'\noops".into(), ""),
    ];
    for (name, contents, library) in cases {
        let sandbox = Sandbox::new();
        sandbox.write(name, contents);
        sandbox.write("m.mtl", library);
        sandbox.write("wood.frag", shader(1.0));
        sandbox.save("wood.png", noise(2, 2, 1));
        sandbox.shell("ln -s wood.png link.png").exits(0);
        // The other shard has the model, so this draws nothing.
        for options in ["", "--skip-existing", "--sheet wood.png"] {
            let outcome = sandbox.run(&format!("wood.frag {name} --shard 2/2 {options}"));
            outcome.exits(2).says(&["wood.png is both an input and an output"]);
        }
        assert_eq!(sandbox.image("wood.png"), noise(2, 2, 1), "{name} {library}");
    }
}

#[test]
#[cfg(unix)]
fn only_a_check_replaces_a_golden() {
    let sandbox = Sandbox::new();
    write_scene(&sandbox, "scenes/a.toml", "");
    sandbox.run("check scenes --update").exits(0);
    let before = sandbox.read("golden/a.png");
    sandbox.save("b.png", noise(4, 4, 1));
    for arguments in [
        "scenes --color blue -o golden",
        "--sheet golden/a.png",
        "normal-map -o golden/a.png",
        "compare b.png b.png --diff golden/a.png",
        "check scenes --golden other --report golden/a.png",
    ] {
        sandbox.run(arguments).exits(2).says(&["golden/a.png is the golden of scenes/a.toml"]);
    }
    assert_eq!(sandbox.read("golden/a.png"), before);
    sandbox.shell("cp -r golden copy; torus-render scenes -o copy; torus-render scenes -o copy").exits(0);
    sandbox.shell("rm scenes/a.toml; torus-render --size 8x6 -o golden/a.png").exits(0);
}

#[test]
#[cfg(unix)]
fn a_golden_that_was_written_through_a_link_is_safe_under_its_real_path() {
    let sandbox = Sandbox::new();
    write_scene(&sandbox, "project/scenes/a.toml", "");
    sandbox.shell("mkdir -p store/g; cd project; ln -s ../store/g golden; torus-render check scenes --update").exits(0);
    for folder in ["store/g", "project/golden"] {
        sandbox.run(&format!("project/scenes -o {folder}")).exits(2).says(&["the golden of project/scenes/a.toml"]);
    }
}

#[test]
#[cfg(unix)]
fn a_suite_that_was_copied_moved_or_linked_can_be_updated() {
    // What is done to the suite, the scene that then changes, the arguments, and the golden that must follow.
    for (script, scene, arguments, golden) in [
        ("cp -r scenes/x scenes/y; cp -r golden/x golden/y", "scenes/y/a", "scenes/y", "golden/y/a"),
        ("cp -r scenes/x scenes/y; cp -r golden/x golden/y", "scenes/y/a", "scenes/y --golden golden/y", "golden/y/a"),
        ("cp -r scenes s2; cp -r golden g2", "s2/x/a", "s2 --golden g2", "g2/x/a"),
        ("mkdir p; cp -r scenes golden p", "p/scenes/x/a", "p/scenes/x --golden p/golden", "p/golden/x/a"),
        ("mv scenes/x scenes/y; mv golden/x golden/y", "scenes/y/a", "scenes", "golden/y/a"),
        ("mkdir p; mv golden p", "scenes/x/a", "scenes/x --golden p/golden", "p/golden/x/a"),
        ("ln -s scenes link", "scenes/x/a", "link/x", "golden/x/a"),
        ("ln -s scenes/x link", "scenes/x/a", "link", "golden/x/a"),
        ("ln -s scenes/x link", "scenes/x/a", "link/a.toml --suite scenes", "golden/x/a"),
        ("mkdir p; mv golden p; ln -s p/golden golden", "scenes/x/a", "scenes", "p/golden/x/a"),
        ("mv golden/x store; ln -s ../store golden/x", "scenes/x/a", "scenes", "store/a"),
    ] {
        let sandbox = Sandbox::new();
        write_scene(&sandbox, "scenes/x/a.toml", "");
        sandbox.shell(&format!("torus-render check scenes --update; {script}")).exits(0);
        let mut before = contents(&sandbox, ".");
        write_scene(&sandbox, &format!("{scene}.toml"), "material.color = 'blue'");
        sandbox.run(&format!("check {arguments} --update --prune")).exits(0);
        let after = contents(&sandbox, ".");
        assert_eq!(Vec::from_iter(before.keys()), Vec::from_iter(after.keys()), "{script}; {arguments}");
        before.retain(|name, bytes| name.ends_with(".png") && after[name] != *bytes);
        let is_the_golden = |name: &String| sandbox.read(name) == sandbox.read(&format!("{golden}.png"));
        assert!(!before.is_empty() && before.keys().all(is_the_golden), "{script}; {arguments}");
    }
}

/// A project of scenes, models and shaders that changes at random, and remembers what belongs to what.
struct Project {
    sandbox: Sandbox,
    random: fastrand::Rng,
    /// Each source, with the image that it names.
    sources: BTreeMap<String, Option<String>>,
    /// Each golden that `--update` wrote, with its source.
    goldens: BTreeMap<String, String>,
}

impl Project {
    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        self.random.choice(choices).unwrap()
    }

    fn write_source(&mut self) {
        let folder = self.pick(&["scenes", "scenes/sub"]);
        let stem = format!("{folder}/{}", self.pick(&["x", "y"]));
        let image = self.pick(&["x.png", "y.png", "z.png"]);
        let shade = self.random.f32();
        let (extension, text, names_image) = match self.random.u8(..5) {
            0 => ("toml", format!("material.color = [{shade}, 0, 1]"), false),
            1 => ("toml", format!("material.texture = '{image}'"), true),
            2 => ("frag", shader(shade), false),
            3 => ("gltf", format!(r#"{{"asset": {{"version": "2.0"}}, "images": [{{"uri": "{image}"}}]}}"#), true),
            _ => {
                let map = self.pick(&["map_Kd", "map_Ks"]);
                self.sandbox.write(&format!("{stem}.mtl"), format!("newmtl m\nKd {shade} 1 1\n{map} {image}"));
                ("obj", format!("mtllib {}.mtl\n{TRIANGLE}", &stem[folder.len() + 1..]), true)
            }
        };
        let image = names_image.then(|| format!("{folder}/{image}"));
        if let Some(image) = image.as_ref().filter(|image| !self.sandbox.path(image).exists()) {
            self.sandbox.save(image, noise(2, 2, self.random.u64(..)));
        }
        self.sandbox.write(&format!("{stem}.{extension}"), text);
        self.sources.insert(format!("{stem}.{extension}"), image);
    }

    fn remove_source(&mut self) {
        let source = self.random.choice(self.sources.keys()).unwrap().clone();
        std::fs::remove_file(self.sandbox.path(&source)).unwrap();
        self.sources.remove(&source);
        self.goldens.retain(|_, its| *its != source);
    }

    /// Arguments, and the sources that they stand for.
    fn some_sources(&mut self) -> (String, Vec<String>) {
        let mut sources: Vec<String> = self.sources.keys().cloned().collect();
        if self.random.bool() {
            let extension = self.random.choice(&sources).unwrap().rsplit('.').next().unwrap().to_owned();
            sources.retain(|source| source.ends_with(&extension));
            return (format!("scenes --include *.{extension}"), sources);
        }
        self.random.shuffle(&mut sources);
        sources.truncate(self.random.usize(1..4));
        (sources.join(" "), sources)
    }

    fn run_a_command(&mut self) {
        let (arguments, drawn) = self.some_sources();
        let golden = self.pick(&["golden", "golden", "scenes"]);
        let is_check = self.random.bool();
        let command = match is_check {
            true => format!("check --update --prune --suite scenes --golden {golden} {arguments}"),
            false => format!("{arguments} -o {}/", self.pick(&["golden", "golden/sub", "scenes", "scenes/sub"])),
        };
        let command = format!("{command} --size 8x6 --samples 1 -j 1 --json");
        let before = contents(&self.sandbox, ".");
        let outcome = self.sandbox.run(&command);
        let after = contents(&self.sandbox, ".");

        let images = drawn.iter().filter_map(|source| self.sources[source].as_ref());
        let others = self.goldens.iter().filter(|(_, source)| !(is_check && drawn.contains(source)));
        for file in images.chain(others.map(|(golden, _)| golden)) {
            assert!(before.get(file) == after.get(file), "`{command}` lost {file}\n{}", outcome.stderr);
        }
        if outcome.code == 0 {
            self.sandbox.run(&command).exits(0);
        }
        self.goldens.retain(|golden, _| before.get(golden) == after.get(golden));
        for line in outcome.json().iter().filter(|line| line["verdict"] == "updated") {
            let name = line["name"].as_str().unwrap();
            let start = format!("scenes/{}", name.trim_end_matches("png"));
            let source = drawn.iter().find(|source| format!("{source}.").starts_with(&start)).unwrap();
            self.goldens.insert(format!("{golden}/{name}"), source.clone());
        }
    }
}

#[test]
fn random_renders_and_checks_of_every_kind_of_source_lose_no_golden_and_no_input() {
    for seed in 0..6 * rounds() {
        let random = fastrand::Rng::with_seed(seed);
        let mut project =
            Project { sandbox: Sandbox::new(), random, sources: BTreeMap::new(), goldens: BTreeMap::new() };
        for step in 0..10 {
            project.write_source();
            if step % 3 == 2 && project.sources.len() > 1 {
                project.remove_source();
            }
            project.run_a_command();
        }
    }
}

#[test]
fn random_partial_runs_leave_the_goldens_of_every_other_scene_untouched() {
    const FOLDERS: [&str; 5] = ["", "a/", "a/b/", "b/", "scenes/"];
    const KINDS: [&str; 3] = ["", "animation.frames = 2", "sweep.style = ['phong', 'rim']"];
    const NARROWINGS: [&str; 6] =
        ["", "", "--shard 1/2", "--set animation.frame=0", "--sweep style=rim", "--style rim"];
    let mut random = fastrand::Rng::with_seed(21);
    for round in 0..16 * rounds() as usize {
        let sandbox = Sandbox::new();
        let add_scene = |random: &mut fastrand::Rng| {
            let name = format!("{}{}", random.choice(FOLDERS).unwrap(), random.choice(["x", "y"]).unwrap());
            let color = format!("material.color = '#{:06x}'", random.u32(..1 << 24));
            write_scene(
                &sandbox,
                &format!("scenes/{name}.toml"),
                &format!("{color}\n{}", random.choice(KINDS).unwrap()),
            );
            name
        };
        (0..4).for_each(|_| drop(add_scene(&mut random)));
        sandbox.run(MAKE_GOLDENS[round % 2]).exits(0);

        for _ in 0..3 {
            let before = contents(&sandbox, "golden");
            let scene = add_scene(&mut random);
            let folder = &scene[..scene.len() - 1];
            let argument = if random.bool() { folder.to_owned() } else { format!("{scene}.toml") };
            let command =
                format!("check scenes/{argument} --update --prune -j 1 {}", random.choice(NARROWINGS).unwrap());
            let log = sandbox.run(&command).stderr;
            let after = contents(&sandbox, "golden");
            for (name, bytes) in &before {
                let is_checked = name.starts_with(argument.trim_end_matches(".toml"));
                assert!(is_checked || after.get(name) == Some(bytes), "round {round}: {command} lost {name}\n{log}");
            }
        }
    }
}
