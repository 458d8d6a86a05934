//! Framing and projection.

use crate::support::*;

#[test]
fn framing_gives_the_same_picture_at_any_scale_and_distance() {
    let usual = render("", "--size 120x90");
    assert_framed(&usual);
    for torus in
        ["scale = 0.001", "scale = 10000", "major_radius = 0.002\nminor_radius = 0.0005", "position = [1e7, -3e7, 2e6]"]
    {
        assert!(mean_difference(&render(&format!("[torus]\n{torus}"), "--size 120x90"), &usual) < 0.02, "{torus}");
    }
}

#[test]
fn framing_holds_for_any_aspect_and_projection() {
    let scene = "[[torus]]\nrotation = [40, 10, 0]\n[[torus]]\nposition = [3, 1, 1]\nscale = 0.5\n[plane]\nsize = 4";
    for size in ["300x40", "40x300", "90x90"] {
        for camera in ["projection=perspective", "projection=orthographic", "elevation=90", "up=[0,1,0]"] {
            assert_framed(&render(scene, &format!("--size {size} --set camera.{camera}")));
        }
    }
}

#[test]
fn an_orthographic_view_along_up_has_its_height_with_x_right_and_y_up() {
    let scene = "image.size = [100, 100]\ntorus.position = [1, 2, 0]\ncamera = { eye = [0, 0, 7], projection = 'orthographic', height = 10 }";
    assert_eq!(extent(&render(scene, "")), [35, 5, 84, 54]);
}

#[test]
fn given_clip_planes_cut_and_show_the_inside_lit() {
    let scene = "image.size = [100, 100]\ncamera = { eye = [0, 0, 5], projection = 'orthographic', height = 10 }\nlight.direction = [0, 0, -1]";
    let inside = render(scene, "--set camera.near=5 --set material.specular=0");
    assert_near(inside[(70, 50)].0, [214, 40, 40, 255], 2);
    assert_eq!(render(scene, "--set camera.far=4"), plain(100, 100, BACKGROUND));
}

#[test]
fn a_huge_floor_does_not_clip_what_stands_on_it() {
    let scene = "image.size = [120, 90]\ntorus.position = [0, 0, 0.5]\ncamera.eye = [5, -6, 5]\n[plane]";
    assert!(mean_difference(&render(scene, "--set plane.size=10000"), &render(scene, "--set plane.size=100")) < 0.05);
}
