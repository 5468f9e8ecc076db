//! `hibernaut diagram`, and the diagrams of the `doc` exporter.

use std::fs;

use hibernaut::base::diagnostic::Source;
use hibernaut::read::xml;

use crate::support::{Folder, model_folder};

fn of_demo(arguments: &[&str]) -> String {
    Folder::with(&[])
        .run(&[&["diagram", "--demo"], arguments].concat())
        .ok()
}

#[test]
fn text_dot_and_mermaid() {
    insta::assert_snapshot!("text", of_demo(&[]));
    insta::assert_snapshot!("tables", of_demo(&["--tables", "--ascii", "orders"]));
    insta::assert_snapshot!(
        "dot",
        of_demo(&["--format", "dot", "--detail", "properties", "Country"])
    );
    insta::assert_snapshot!("mermaid", of_demo(&["--format", "mermaid"]));
}

#[test]
fn the_depth_decides_which_neighbours_are_drawn() {
    let drawn = |depth| {
        let text = of_demo(&["Teaware", "--detail", "names", "--depth", depth]);
        ["Teaware", "Product", "Order", "Country"].map(|name| text.contains(name))
    };
    assert_eq!(drawn("0"), [true, false, false, false]);
    assert_eq!(drawn("1"), [true, true, false, false]);
    assert_eq!(drawn("2"), [true, true, true, false]);
}

#[test]
fn the_extension_picks_the_format_and_the_pictures_agree() {
    let (folder, harbour) = (Folder::with(&[]), model_folder("harbour"));
    let [png, jpeg, bmp, svg] = ["a.png", "a.JPG", "a.bmp", "a.svg"].map(|name| {
        folder
            .run(&[
                "diagram",
                "Port",
                "--out",
                name,
                "--project",
                harbour.to_str().unwrap(),
            ])
            .ok();
        fs::read(folder.path().join(name)).unwrap()
    });
    let mut decoder = png::Decoder::new(std::io::Cursor::new(png))
        .read_info()
        .unwrap();
    let mut pixels = vec![0; decoder.output_buffer_size().unwrap()];
    let frame = decoder.next_frame(&mut pixels).unwrap();
    assert!(
        pixels.iter().filter(|level| **level < 64).count() > 10_000,
        "it has lettering"
    );

    let upright = bmp[54..].chunks(frame.line_size.next_multiple_of(4)).rev();
    let as_rgb = upright.flat_map(|row| {
        row[..frame.line_size]
            .chunks(3)
            .flat_map(|pixel| pixel.iter().rev())
    });
    assert!(bmp.starts_with(b"BM") && as_rgb.eq(&pixels));

    let size = [frame.height, frame.width]
        .map(|side| u16::try_from(side).unwrap().to_be_bytes())
        .concat();
    assert!(jpeg.starts_with(&[0xff, 0xd8]) && jpeg.windows(4).any(|bytes| bytes == size));

    let svg = String::from_utf8(svg).unwrap();
    xml::parse(&Source::new("a.svg", &svg), &|_| Err(String::new())).unwrap();
    assert!(
        svg.contains(&format!("width=\"{}\"", frame.width / 2)) && svg.contains(">Port</text>")
    );
}

#[test]
fn a_wrong_name_or_extension_is_refused() {
    let folder = Folder::with(&[]);
    folder
        .run(&["diagram", "--demo", "Ordre"])
        .refused_with("no entity `Ordre`; did you mean `Order`?");
    folder
        .run(&["diagram", "--demo", "--out", "a.gif"])
        .refused_with(".svg, .png");
}

#[test]
fn the_boxes_of_the_site_link_to_pages_that_exist() {
    let folder = Folder::with(&[]);
    folder
        .run(&["generate", "--demo", "--exporter", "doc", "--out", "site"])
        .ok();
    for (page, neighbour) in [
        ("site/entities/Order.html", "../entities/Customer.html"),
        ("site/tables/orders.html", "../tables/order_line.html"),
        ("site/index.html", "entities/Teaware.html"),
        ("site/tables.svg", "tables/favourite.html"),
    ] {
        let text = folder.read(page);
        let links: Vec<&str> = text
            .split("class=\"node\" href=\"")
            .skip(1)
            .flat_map(|it| it.split('"').next())
            .collect();
        assert!(links.contains(&neighbour), "{page}: {links:?}");
        assert!(
            links
                .iter()
                .all(|link| folder.path().join(page).with_file_name(link).is_file()),
            "{page}: {links:?}"
        );
    }
}
