//! A program written against the first release, which uses every public item that it had.
//!
//! Never edit this file. If it stops compiling or passing, so have users' programs.

use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::PathBuf;

use torus_render::{Comparison, Device, Error, ErrorKind, Metric, Picture, Region, Renderer, Rule, Scene, compare};

fn is_plain_data<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}
fn is_choice<T: Copy + Eq>() {}
fn is_error<T: std::error::Error + Display>() {}

#[test]
fn the_types_keep_their_traits() {
    is_plain_data::<Scene>();
    is_plain_data::<Picture>();
    is_plain_data::<Comparison>();
    is_plain_data::<Error>();
    is_plain_data::<(Device, ErrorKind, Metric, Region, Rule)>();
    is_choice::<(Device, ErrorKind, Metric, Region)>();
    is_error::<Error>();
    let _: fn() -> std::process::ExitCode = torus_render::run_command_line;

    assert_eq!(Device::default(), Device::Auto);
    assert_ne!(Device::Software, Device::Gpu);
    assert_ne!(ErrorKind::Graphics, ErrorKind::Output);
    assert_eq!(Rule::default(), Rule::new(Metric::default()));
    assert_eq!(Metric::default(), Metric::Coherent);
    assert_eq!(serde_json::to_string(&Metric::Flip).unwrap(), r#""flip""#);
    assert_eq!(serde_json::from_str::<Metric>(r#""default""#).unwrap(), Metric::Coherent);
    assert_eq!(<Metric as clap::ValueEnum>::from_str("exact", false), Ok(Metric::Exact));
    assert!(schemars::schema_for!(Metric).as_value().to_string().contains("coherent"));
}

#[test]
fn a_golden_test_renders_saves_loads_and_compares() -> Result<(), Error> {
    let folder = tempfile::tempdir().unwrap();
    let golden: PathBuf = folder.path().join("new folder/ring.png");
    let mut renderer: Renderer = Renderer::new(Device::Software)?;
    let scene: Scene = Scene::from_toml("image.size = [64, 48]")?;
    let picture: Picture = renderer.render(&scene)?;
    let saved: Result<(), Error> = picture.save(&golden);
    saved?;

    let size: (u32, u32) = (picture.width(), picture.height());
    let pixels: Vec<u8> = picture.to_rgba8();
    assert_eq!((size, pixels.len(), &pixels[..4]), ((64, 48), 64 * 48 * 4, &[0x33, 0x33, 0x33, 255][..]));
    let text: String = Scene::load(golden.to_str().unwrap())?.to_toml();
    assert_eq!(text, scene.to_toml());

    let expected: Picture = Picture::load(&golden)?;
    let same: Comparison = compare(&expected, &picture, Rule::new(Metric::Exact));
    assert!(same.is_same() && same.regions().is_empty() && same.score() == Some(0.0), "{same}");

    let blue = renderer.render(&Scene::from_toml("image.size = [64, 48]\nmaterial.color = 'blue'")?)?;
    let rule: Rule = Rule::new(Metric::Flip);
    let different = compare(&expected, &blue, rule);
    assert!(!different.is_same() && different.to_string().contains("material.color"));
    assert!(compare(&expected, &blue, rule.with_threshold(1.0_f64)).is_same());
    let regions: &[Region] = different.regions();
    let Region { x, y, width, height, .. } = regions[0];
    let edges: [u32; 2] = [x + width, y + height];
    assert!(width > 16 && edges[0] <= 64 && edges[1] <= 48);
    assert_eq!(serde_json::to_value(regions[0]).unwrap()["width"], width);

    let small = renderer.render(&Scene::from_toml("image.size = [8, 8]")?)?;
    let score: Option<f64> = compare(&expected, &small, Rule::default()).score();
    assert_eq!(score, None);

    let kind: ErrorKind = Scene::from_toml("style = 'none'").unwrap_err().kind();
    assert_eq!(kind, ErrorKind::Input);
    assert_eq!(picture.save(golden.join("inside a file.png")).unwrap_err().kind(), ErrorKind::Output);
    Ok(())
}
