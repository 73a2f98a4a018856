//! Manufactured sources on a line, a mapped mesh and the sphere.

use crate::sandbox::Sandbox;

/// In the coordinates X and Y, on a domain that the test adds.
/// The run lasts until the stream has crossed some cells. Before that, its error is still growing from zero.
const MANUFACTURED: &str = r#"
exact = "initial"
physics = { bed = "-D + 0.1*D*cos(X)*sin(Y + 1)", coriolis = "1/T", friction = { law = "chezy", coefficient = "sqrt(g*L/D)" } }
initial = { surface = "0.1*D*sin(X - t/T)*cos(Y)", u = "c*(0.3 + 0.1*cos(X + Y - t/T))", hv = "c*D*(0.1*sin(X)*sin(Y + t/T) - 0.2)" }
forcing.manufactured = true
boundary.all = "exact"
scheme = { degree = 3, flux = "roe" }
time.end = "3*T"
"#;

fn manufactured(domain: &str, scales: &str) -> Sandbox {
    let constants = format!("constants = {{ {scales}, c = \"sqrt(g*D)\", T = \"L/c\" }}");
    Sandbox::with_case(&format!("domain = {{ {domain} }}\n{constants}\n{MANUFACTURED}"))
}

fn orders(sandbox: &Sandbox) -> Vec<f64> {
    let rows = sandbox.table("out/errors.csv");
    rows.iter().filter_map(|row| row["order"].parse().ok()).collect()
}

#[test]
fn manufactured_sources_keep_the_order_on_any_mesh() {
    let plane = r#"X = "x", Y = "y", D = 1, L = 1"#;
    for (domain, scales) in [
        ("x = [0, 2], cells = 4", r#"X = "x", Y = 0.5, D = 1, L = 1"#),
        (r#"map = { x = "2*r + 0.3*s*s", y = "2*s + 0.2*sin(3*r)" }, cells = [4, 4]"#, plane),
        (
            "lon = [0, 40], lat = [30, 70], cells = [4, 4]",
            r#"X = "lon/20", Y = "lat/20", D = 4000, L = 2e6"#,
        ),
    ] {
        let sandbox = manufactured(domain, scales);
        sandbox.succeeds("gfq converge case.toml --cells 8,16 --norm l2");
        let found = orders(&sandbox);
        assert!(found.len() == 3 && found.iter().all(|&it| it > 3.5), "{domain}: {found:?}");
        sandbox.succeeds(
            "gfq converge case.toml --cells 4,8 --norm l2 --set forcing.manufactured=false",
        );
        assert!(orders(&sandbox).iter().all(|&it| it < 1.0), "{domain}");
    }
}
