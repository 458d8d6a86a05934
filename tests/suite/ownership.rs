//! `check` replaces and removes only the goldens of the scenes that it is checking.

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
fn an_empty_folder_among_the_goldens_changes_nothing() {
    let sandbox = Sandbox::new();
    write_scene(&sandbox, "tests/scenes/a.toml", "");
    sandbox.shell("mkdir -p golden/scenes; torus-render check tests/scenes --update").exits(0);
    assert_eq!(sandbox.files("golden"), ["a.png"]);
}

#[test]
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
        sandbox.run(&format!("check scenes --update --prune -j 1 {arguments}"));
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
fn nothing_is_lost_through_a_link() {
    let sandbox = Sandbox::new();
    write_scene(&sandbox, "scenes/a.toml", "");
    write_scene(&sandbox, "scenes/out/b.toml", "");
    let links = "mkdir golden; ln -s ../elsewhere/a.png golden/a.png; ln -s ../elsewhere golden/out";
    sandbox
        .shell(&format!("for name in a b c; do torus-render --size 4x4 -o elsewhere/$name.png; done; {links}"))
        .exits(0);
    let before = contents(&sandbox, "elsewhere");
    sandbox.run("check scenes --update --prune").exits(2).says(&["golden/a.png: it is a link", "golden/out/c.png"]);
    assert!(contents(&sandbox, "elsewhere") == before && sandbox.path("golden/a.png").is_symlink());
}

#[test]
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
    sandbox.save("s/photo.png", noise(4, 4, 1));
    let log = sandbox.run("check s --golden s --update --prune").exits(1).says(&["s/photo.png", "carries no scene"]);
    assert!(!log.stderr.contains("To accept") && sandbox.path("s/photo.png").exists());
    assert!(!sandbox.path("s/wood.png").exists());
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
