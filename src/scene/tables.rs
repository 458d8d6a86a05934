//! The tables that describe the picture as a whole. Doc comments here become the JSON Schema's descriptions.

use glam::{DMat4, DVec3};

use super::choice::Choice;
use super::color::{Color, ColorSpace};
use super::macros::{names, table};
use super::numbers::{
    Count, DiscAngle, FieldOfView, Fraction, Margin, NonNegative, Positive, Rate, Real, Samples, Size, Stops, Vector,
};
use super::texture::Source;
use crate::limits;

table! {
    /// The picture to make.
    Image {
        /// Width and height in pixels.
        size: Size = Size([1024, 768]),
        /// Samples in each pixel; 1 turns anti-aliasing off.
        samples: Samples = Samples::Four,
        /// A colour, or "transparent".
        background: Color = Color::hex(0x333333),
        /// An image behind the objects, cropped to fill the picture. It is neither exposed nor tone-mapped.
        backdrop: Option<Source> = None,
        /// "linear" decodes sRGB, then lights, filters and resolves in linear light.
        color_space: ColorSpace = ColorSpace::Display,
        /// What each pixel records.
        pass: Pass = Pass::Color,
        /// Each stop doubles the light.
        exposure: Stops = Stops(0.0),
        /// Lowers the exposure for pale objects, so that they stand out from a white background.
        auto_exposure: bool = false,
        /// How bright light is brought into range: "neutral" in a scene with a `pbr` object, and otherwise "none".
        tone_map: Option<ToneMap> = None,
        /// The picture's moment in seconds, for shaders and clips. An animation starts from it.
        time: Option<Real> = None,
    }
}

names!(Pass {
    Color,
    Ao,
    Depth,
    #[serde(rename = "depth_mm")]
    DepthMm,
    Normal,
    #[serde(rename = "view_normal")]
    ViewNormal,
    Position,
    Albedo,
    Uv,
    Mask,
    Part,
});
names!(ToneMap { Neutral, Aces, None });
names!(Fit { Target, Centered, Subject, Sphere });
names!(Convention { Opengl, Opencv });
names!(Quality { Low, Medium, High });
names!(Projection { Perspective, Orthographic });
names!(Space { View, World });
names!(Kernel { Hemisphere, Sphere });

table! {
    /// The camera. Without an `eye` it frames the objects.
    Camera {
        /// Where the camera stands.
        eye: Option<Vector> = None,
        /// What it looks at: the origin when there is an `eye`, else the objects' centre.
        target: Option<Vector> = None,
        /// The direction that is up in the picture.
        up: Vector = Vector::new(0.0, 0.0, 1.0),
        /// Without an `eye`: degrees round `up`, from +X toward +Y.
        azimuth: Real = Real(-50.0),
        /// Without an `eye`: degrees above the horizon.
        elevation: Real = Real(35.0),
        /// Without an `eye`: "target" aims at the target, and "centered" leaves equal margins on opposite sides.
        /// "subject" does too, and passes over a model's stray geometry or huge ground plane.
        /// "sphere" frames the ball round the objects, so that the distance and the clip planes are the same from every side.
        fit: Fit = Fit::Target,
        /// Without an `eye`: changes the azimuth or the elevation, so that a flat or thin thing is not seen edge on.
        auto_angle: bool = false,
        /// Without an `eye`: the share of the picture left free on each side.
        margin: Option<Margin> = None,
        /// The vertical field of view in degrees.
        fov: FieldOfView = FieldOfView(35.0),
        projection: Projection = Projection::Perspective,
        /// The orthographic view's height in world units; fitted unless given.
        height: Option<Positive> = None,
        /// The near plane's distance; fitted unless given.
        near: Option<Positive> = None,
        /// The far plane's distance; fitted unless given.
        far: Option<Positive> = None,
        /// One of a glTF model's cameras, by name or by number from 0.
        from_model: Option<Choice> = None,
        /// [fx, fy, cx, cy] in pixels, as OpenCV has them, in place of `fov`.
        intrinsics: Option<[Real; 4]> = None,
        /// Camera to world, by rows, in place of `eye`, `target` and `up`.
        matrix: Option<[[Real; 4]; 4]> = None,
        /// That of the `matrix`: "opengl" looks down -Z with +Y up, and "opencv" down +Z with +Y down.
        convention: Convention = Convention::Opengl,
        /// Without an `eye`: how far the camera is from the target; fitted unless given.
        distance: Option<Positive> = None,
    }
}

table! {
    /// A directional light or a point light.
    Light {
        /// The way the light travels.
        direction: Option<Vector> = None,
        /// Where a point light stands. It does not fade with distance.
        position: Option<Vector> = None,
        /// "world" when the light gives its own direction or position, else "view".
        space: Option<Space> = None,
        color: Color = Color::WHITE,
        intensity: NonNegative = NonNegative(1.0),
        /// Degrees across a directional light's disc, which softens its shadow.
        angle: DiscAngle = DiscAngle(0.0),
        /// A point light's radius, which softens its shadow.
        radius: NonNegative = NonNegative(0.0),
    }
}

table! {
    /// The X, Y and Z axes in red, green and blue.
    Axes {
        length: Positive = Positive(10.0),
    }
}

table! {
    /// The surroundings: the sky, what mirrors show, and the light on `pbr` objects.
    Environment {
        /// Six equal square images: +X, -X, +Y (the sky), -Y, +Z, -Z.
        faces: Option<[Source; 6]> = None,
        /// A panorama, a cube KTX, "builtin:sky" or "builtin:studio".
        source: Option<Source> = None,
        /// Whether it is drawn behind the objects.
        skybox: bool = true,
        intensity: NonNegative = NonNegative(1.0),
        /// Degrees that it is turned about +Z, from +X toward +Y.
        rotation: Real = Real(0.0),
        /// Blurs the skybox alone.
        blur: Fraction = Fraction(0.0),
        /// Whether it is seen through glass. If not, and it has no skybox, glass shows the picture's background.
        through_glass: bool = true,
    }
}

table! {
    /// Shadows from every light and from the environment.
    Shadows {
        /// Trades time for finer shadows.
        quality: Quality = Quality::Medium,
    }
}

table! {
    /// Screen-space ambient occlusion.
    Ssao {
        /// In world units; in proportion to the objects' size unless given.
        radius: Option<Positive> = None,
        /// Depth gaps beyond this many radii do not occlude.
        range: Positive = Positive(1.5),
        kernel: Kernel = Kernel::Hemisphere,
        /// Points in the kernel.
        samples: Count<1, 256> = Count(64),
        /// The blur window in pixels of the occlusion map; 0 is none.
        blur: Count<0, 32> = Count(4),
        /// Picture pixels along the side of one occlusion pixel; chosen from the picture's size unless given.
        downsample: Option<Count<1, 16>> = None,
    }
}

table! {
    /// Frame i of n has turned i/n of the way, so loops close.
    Animation {
        frames: Count<1, { limits::PICTURES as u32 }> = Count(180),
        /// Draws only this frame, counted from 0.
        frame: Option<Count<0, { limits::PICTURES as u32 }>> = None,
        /// Degrees that tori and meshes turn about X, Y and Z; a full turn about Y unless there is an `orbit` or a `clip`.
        spin: Option<Vector> = None,
        /// Degrees that the camera turns about +Z.
        orbit: Real = Real(0.0),
        /// Frames a second, in APNG and GIF files and for `u_time`.
        fps: Rate = Rate(30.0),
    }
}

impl Camera {
    /// The `matrix`, in OpenGL's convention.
    pub fn to_world(&self) -> Option<DMat4> {
        let matrix = DMat4::from_cols_array_2d(&self.matrix?.map(|row| row.map(|number| number.0))).transpose();
        Some(match self.convention {
            Convention::Opengl => matrix,
            Convention::Opencv => matrix * DMat4::from_scale(DVec3::new(1.0, -1.0, -1.0)),
        })
    }
}

impl Pass {
    /// Its pixels are measurements, which averaging would falsify, so each is taken at the pixel's centre.
    pub fn is_measured(self) -> bool {
        !matches!(self, Self::Color | Self::Albedo | Self::Ao)
    }
}
