//! The JUnit and HTML reports.

use crate::support::*;

const HOSTILE: &str = "z<img src=x onerror=document.title='owned'>&\".png";

fn reported() -> Sandbox {
    let sandbox = Sandbox::on_all_cores();
    for folder in ["old", "new"] {
        sandbox.save(&format!("{folder}/fine.png"), noise(8, 8, 1));
    }
    sandbox.save("<b>.png", plain(2, 2, [0, 200, 0, 255]));
    sandbox.run("--size 200x150 -o 1.png").exits(0);
    sandbox.run("--size 200x150 --texture <b>.png -o 2.png").exits(0);
    sandbox.write(&format!("old/{HOSTILE}"), sandbox.read("1.png"));
    sandbox.write(&format!("new/{HOSTILE}"), sandbox.read("2.png"));
    sandbox.run("compare old new --report report.html --junit junit.xml").exits(1);
    sandbox
}

#[test]
fn reports_count_the_cases_put_failures_first_and_escape_all_text() {
    let sandbox = reported();
    let [html, xml] = ["report.html", "junit.xml"].map(|name| String::from_utf8(sandbox.read(name)).unwrap());
    assert!(xml.contains(r#"tests="2" failures="1" errors="0""#) && xml.matches("<failure ").count() == 1, "{xml}");
    for text in [&html, &xml] {
        assert!(
            text.contains("z&lt;img src=x") && text.contains("-&gt; &lt;b&gt;.png") && !text.contains("<img src=x")
        );
    }
    assert!(
        html.find("z&lt;img").unwrap() < html.find("fine.png").unwrap()
            && !html.contains("http:")
            && !html.contains("https:")
    );
}

#[test]
#[ignore = "needs Chromium; .ci/run runs it"]
#[cfg(unix)]
fn the_html_report_works_in_a_browser() {
    let sandbox = reported();
    let driver = r#"<script>
        const blocked = [];
        addEventListener("securitypolicyviolation", (event) => blocked.push(event.blockedURI));
        addEventListener("load", () => {
            const [one, style] = [(query) => document.querySelector(query), (query) => getComputedStyle(one(query))];
            const facts = { widths: [...document.images].map((image) => image.naturalWidth), name: one("h2").textContent };
            facts.sideBySide = one(".actual").offsetLeft > one(".expected").offsetLeft;
            const box = one(".actual img").getBoundingClientRect();
            one(".actual img").dispatchEvent(new MouseEvent("mousemove", { clientX: box.left + 3, clientY: box.top + 3 }));
            facts.zoom = one(".zoom figcaption").textContent.split(": ")[1];
            one("button[value=wipe]").click();
            one("input").value = 30;
            one("input").dispatchEvent(new Event("input"));
            facts.wipe = [style(".actual").clipPath, one(".actual").offsetLeft === one(".expected").offsetLeft];
            one("button[value=flicker]").click();
            facts.flicker = style(".actual").animationName;
            one("button[value=heat]").click();
            facts.heat = [style(".diff").display, style(".actual").display];
            facts.requests = performance.getEntriesByType("resource").length + blocked.length;
            facts.title = document.title;
            document.body.textContent = `FACTS${encodeURIComponent(JSON.stringify(facts))}FACTS`;
        });
    </script>"#;
    sandbox.write("driven.html", [sandbox.read("report.html"), driver.into()].concat());
    let page = sandbox.shell(
        "[ $(id -u) = 0 ] && root=--no-sandbox; timeout 120 ${CHROMIUM:-chromium} --headless $root --disable-gpu --disable-quic \
         --no-first-run --disable-background-networking --disable-component-update --disable-sync \
         --user-data-dir=profile --dump-dom file://$PWD/driven.html",
    );
    let page = page.exits(0).text();
    let facts = percent_encoding::percent_decode_str(page.split("FACTS").nth(1).unwrap()).decode_utf8().unwrap();
    let expected = serde_json::json!({
        "widths": [200, 200, 200], "name": format!("different {HOSTILE}"), "sideBySide": true, "zoom": "51 51 51 255",
        "wipe": ["inset(0px 0px 0px 30%)", true], "flicker": "flicker", "heat": ["block", "none"], "requests": 0,
        "title": "torus-render compare",
    });
    assert_eq!(serde_json::from_str::<serde_json::Value>(&facts).unwrap(), expected);
}

#[test]
#[cfg(unix)]
fn the_summary_gives_each_failure_with_its_cause() {
    let sandbox = Sandbox::on_all_cores();
    let summary = || String::from_utf8(sandbox.read("out/s.md")).unwrap();
    for name in ["fine", "glossy", "resized", "broken", "removed"] {
        sandbox.write(&format!("scenes/{name}.toml"), "image.size = [120, 90]");
    }
    sandbox.run("check scenes --update --summary out/s.md").exits(0);
    assert_eq!(summary(), "**torus-render check passed:** 5 updated\n");

    sandbox.write("scenes/glossy.toml", "image.size = [120, 90]\nmaterial.shininess = 4");
    sandbox.write("scenes/resized.toml", "image.size = [60, 90]");
    sandbox.write("scenes/broken.toml", "stile = 1");
    sandbox.shell("mv scenes/removed.toml scenes/new.toml").exits(0);
    sandbox.run("check scenes --summary out/s.md").exits(2).says(&["check scenes --update"]);
    let text = summary();
    for (start, cause) in [
        ("| `glossy.png` | different, score ", "`material.shininess: 32 -> 4`"),
        ("| `resized.png` | different | ", "120x90"),
        ("| `broken` | error | ", "stile"),
        ("| `new.png` | missing | ", "golden"),
        ("| `removed.png` | orphan | ", "scene"),
    ] {
        assert!(text.lines().any(|row| row.starts_with(start) && row.contains(cause)), "{start}\n{text}");
    }
    assert!(text.starts_with("**torus-render check failed:**") && !text.contains("`fine"), "{text}");
    sandbox.run("check scenes --summary scenes/fine.toml").exits(2).says(&["fine.toml"]);
}

#[test]
fn names_in_the_summary_stay_text_and_it_stays_short() {
    let sandbox = Sandbox::on_all_cores();
    sandbox.save("new/fine.png", noise(2, 2, 1));
    let hostile = ["0 @all `x` | [a](b) <b>\n# c.png".to_owned()];
    for name in hostile.into_iter().chain((100..140).map(|number| format!("{number}.png"))) {
        sandbox.write(&format!("old/{name}"), sandbox.read("new/fine.png"));
    }
    sandbox.run("compare old new --summary s.md").exits(1);
    let text = String::from_utf8(sandbox.read("s.md")).unwrap();
    assert!(text.contains("\n| `` 0 @all `x` \\| [a](b) <b> # c.png `` | missing | "), "{text}");
    assert!(text.ends_with("And 12 more failures.\n") && text.lines().count() == 36, "{text}");
}
