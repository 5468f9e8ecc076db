//! Users' own templates and programs, as exporters.

use crate::exporters::{METAS, SHOP, assert_has, generate};
use crate::support::Folder;

#[test]
fn a_users_template_overrides_one_file_and_sees_their_meta_attributes() {
    let folder = Folder::mapping(METAS);
    folder.run(&["new", "templates", "all"]).ok();
    let own = folder.read("all/java/accessors.j2").replace(
        "        this.",
        "{% if field.meta['pre-cond'] %}\n        {{ field.meta['pre-cond'] }}\n\
         {% endif %}\n        this.",
    );
    folder.write("own/java/accessors.j2", own);
    generate(&folder, "java", &["--templates=own"]).ok();
    assert_has(
        &folder.read("out/shop/Person.java"),
        &[
            "setName(String name) {\n        if (name.isEmpty()) throw new \
             IllegalArgumentException();\n        this.name",
        ],
    );

    folder.write("own/java/fields.j2", "\n\n{{ class.name | nonsense }}");
    assert_has(
        &generate(&folder, "java", &["--templates=own"]).refused(),
        &["own/java/fields.j2:3:", "nonsense"],
    );
    folder.write("own/pojo/Pojo.ftl", "");
    assert_has(
        &generate(&folder, "java", &["--templates=own"]).refused(),
        &["FreeMarker", "`hibernaut help porting`"],
    );
}

#[test]
fn the_template_exporter_goes_over_entities_components_or_everything() {
    let folder = Folder::mapping(SHOP);
    folder.write(
        "own.j2",
        "{{ tools.loud(class.name) if class else classes | length }} \
        {{ entity.table if entity }} {{ flavour }}{{ '!' if fancy }}",
    );
    folder.write(
        "tools.j2",
        "{% macro loud(name) %}{{ name | upper }}{% endmacro %}",
    );
    let run = |more: &[&str]| {
        generate(
            &folder,
            "template",
            &[
                &[
                    "template_name=own.j2",
                    "macros.tools=tools.j2",
                    "flavour=mint",
                    "fancy=false",
                ],
                more,
            ]
            .concat(),
        )
    };
    assert_eq!(
        run(&["file_pattern={package-name}/{class-name}.txt"]).ok(),
        "new      out/shop/Item.txt\nnew      out/shop/Size.txt\n"
    );
    assert_eq!(folder.read("out/shop/Item.txt"), "ITEM item mint");
    assert_eq!(
        run(&["file_pattern={class-name}.c", "for_each=component"]).ok(),
        "new      out/Size.c\n"
    );
    run(&["file_pattern=all.txt"]).ok();
    assert_eq!(folder.read("out/all.txt"), "2  mint");
    assert_has(
        &run(&["file_pattern=all.txt", "for_each=entity,component"]).refused(),
        &["written twice"],
    );
    assert_has(
        &generate(
            &folder,
            "template",
            &["template_name=old.vm", "file_pattern=x"],
        )
        .refused(),
        &["Velocity", "`hibernaut help porting`"],
    );
}

#[test]
fn a_program_is_fed_the_model_and_runs_only_when_asked() {
    let folder = Folder::mapping(SHOP);
    let properties = [
        "program=: > ran; echo hi > \"$HIBERNAUT_OUT/hi.txt\"; /bin/cat",
        "file_pattern=model.json",
    ];
    assert_has(
        &generate(
            &folder,
            "template",
            &[&properties[..], &["--dry-run"]].concat(),
        )
        .ok(),
        &["program  : > ran"],
    );
    assert!(!folder.path().join("ran").exists());
    generate(&folder, "template", &properties).ok();
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&folder.read("out/model.json")).unwrap()["entities"]
            [0]["name"],
        "Item"
    );
    assert_eq!(folder.read("out/hi.txt"), "hi\n");
    assert_has(
        &generate(&folder, "java,template", &["program=echo no >&2; exit 3"]).refused(),
        &["exit status: 3; no"],
    );
    assert!(!folder.path().join("out/shop").exists());
}
