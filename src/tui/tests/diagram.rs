//! The diagram screen.

use std::fs;

use insta::assert_snapshot;

use super::Console;

fn on_orders(width: u16, height: u16) -> Console {
    let mut console = Console::new(width, height);
    console.press("F4 /").write("order\n").press("Esc d");
    console
}

#[test]
fn it_opens_on_the_selected_entity_among_its_neighbours() {
    assert_snapshot!("diagram_narrow", on_orders(80, 24).screen());
    assert_snapshot!("diagram_wide", on_orders(170, 30).screen());
}

#[test]
fn each_change_can_be_undone_and_done_again() {
    let mut console = on_orders(170, 40);
    for key in ["Space", "z", "*", "c", "t", "H", "J"] {
        let before = console.screen();
        let after = console.press(key).screen();
        assert_ne!(before, after, "{key}");
        let count = |screen: &str, text: &str| screen.matches(text).count();
        let [undone, redone] = ["u", "U"].map(|key| console.press(key).screen());
        for text in ["big_decimal", "customer_id", "┐", "entities"] {
            assert_eq!(
                (count(&undone, text), count(&redone, text)),
                (count(&before, text), count(&after, text)),
                "{key}"
            );
        }
        assert_ne!(undone, redone, "{key}");
        console.press("u");
    }
}

#[test]
fn a_property_leads_to_its_target_its_mapping_and_a_query() {
    let mut console = on_orders(170, 40);
    console
        .shows("Diagram · Order · 3 of 6")
        .press("j j")
        .shows("Order.customer");
    console
        .press("m")
        .shows("5 ▸     <many-to-one name=\"customer\"")
        .press("Esc");
    console
        .press("Enter")
        .shows("Diagram · Customer")
        .shows("wholesale")
        .press("j j q");
    assert_eq!(console.tab().statement(), "select c.name\nfrom Customer c");
}

#[test]
fn the_outline_finds_an_entity_and_shows_or_hides_it() {
    let mut console = on_orders(170, 40);
    console
        .press("/")
        .write("countr")
        .press("Enter Enter")
        .shows("Diagram · Country · ");
    console
        .press("Tab G Space")
        .shows("• Teaware")
        .press("Space")
        .lacks("• Teaware");
}

#[test]
fn it_is_drawn_in_ascii_and_saved_as_it_stands() {
    let mut console = on_orders(170, 40);
    let file = console.project.path().join("orders.txt");
    console
        .press("i")
        .lacks("●")
        .press("s")
        .paste("orders.gif")
        .press("Enter")
        .shows("End the name in");
    console
        .press("Ctrl+U")
        .paste(file.to_str().unwrap())
        .send_key("Enter");
    console.comes_to_show("Saved the diagram");
    let saved = fs::read_to_string(&file).unwrap();
    assert!(saved.is_ascii() && saved.contains("customer_id"), "{saved}");
    saved
        .lines()
        .for_each(|line| _ = console.shows(line.trim()));
    console
        .press("s")
        .paste(file.to_str().unwrap())
        .press("Enter")
        .shows("The file exists");
}

#[test]
fn it_follows_a_mapping_that_changes() {
    let mut console = on_orders(170, 40);
    let file = console.project.path().join("Order.hbm.xml");
    fs::write(
        &file,
        fs::read_to_string(&file)
            .unwrap()
            .replace("\"placed\"", "\"ordered\""),
    )
    .unwrap();
    console
        .comes_to_show("ordered")
        .lacks("placed")
        .shows("Diagram · Order");
}
