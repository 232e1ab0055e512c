"""A node that a table lists twice keeps its worse stress."""

import pytest

import fe_fatigue as ff


def read(folder, rows, first="step,node"):
    lines = [f"{first},sxx,sxy,syy,szz,syz,sxz", *(f"{row},0,0,0,0" for row in rows.split())]
    (folder / "table.csv").write_text("\n".join(lines))
    return ff.read(folder / "table.csv")


@pytest.mark.parametrize(
    ("rows", "kept"),
    [
        ("1,1,400,0 1,2,100,0 1,1,10,0", [400, 0]),
        ("1,1,10,0 1,2,100,0 1,1,-400,0 1,1,50,0", [-400, 0]),
        ("1,1,0,300 1,1,350,0", [350, 0]),
        ("1,1,200,300 1,1,350,0", [200, 300]),
    ],
)
def test_the_listing_with_the_largest_principal_stress_is_kept(tmp_path, rows, kept):
    model = read(tmp_path, rows)
    assert model.stress(1)[0, [0, 3]].tolist() == kept
    assert "listed more than once" in " ".join(model.warnings)


def test_a_node_keeps_one_listing_through_the_steps(tmp_path):
    model = read(tmp_path, "1,1,10,0 1,1,400,0 1,2,7,0 2,2,8,0 2,1,90,0 2,1,20,0 3,1,55,0 3,2,9,0")
    assert [model.stress(step)[:, 0].tolist() for step in (1, 2, 3)] == [[400, 7], [20, 8], [55, 9]]


def test_a_second_listing_is_no_sign_of_a_coarse_mesh(tmp_path):
    def flagged(*table):
        result = ff.analyze(read(tmp_path, *table), ff.material("AISI5140"), ff.Loading(ratio=0), criterion="swt")
        return "coarse-mesh" in result.hotspots[0].status

    assert not flagged("1,1,400,0 1,2,100,0 1,1,10,0")
    assert flagged("1,1,400,0 2,1,10,0", "element,node")


def test_the_elements_at_a_node_are_still_averaged(tmp_path):
    assert read(tmp_path, "1,1,400,0 2,1,100,0", "element,node").stress(1)[0, 0] == 250


def test_a_row_behind_a_comment_mark_is_named(tmp_path):
    assert "leaves out row 3" in " ".join(read(tmp_path, "1,1,40,0 #1,2,900,0 1,3,50,0").warnings)
