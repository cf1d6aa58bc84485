"""The orders' other columns stay with their jobs."""

import pickle

import bfsp
from bfsp.instance import anonymous, changed, details_of


def read(tmp_path, text, **options):
    (tmp_path / "orders.csv").write_text(text)
    return bfsp.read(tmp_path / "orders.csv", **options)


def test_each_piece_has_its_orders_texts_and_the_fingerprint_ignores_them(tmp_path):
    rows = "Order,Customer,Quantity,Empty,Cut,Weld\nA,Mill,2,,4,2\nB,Yard,0,,3,3\nC,,1,,1,4\n"
    orders = read(tmp_path, rows)
    assert details_of(orders) == {"Customer": ("Mill", "Mill", "")}
    assert orders.fingerprint == bfsp.Instance(orders.times).fingerprint
    for copy in (pickle.loads(pickle.dumps(orders)), changed(orders, max_wait=0)):
        assert details_of(copy) == details_of(orders)
    assert details_of(anonymous(orders)) == {}


def test_in_long_form_only_what_holds_for_the_whole_job_is_kept(tmp_path):
    rows = (
        "Order,Customer,Machine,Tool,Time\n"
        "A,Mill,Cut,saw,4\nB,Yard,Cut,saw,1\nB,Yard,Weld,torch,4\nA,,Weld,torch,2\n"
    )
    assert details_of(read(tmp_path, rows)) == {"Customer": ("Mill", "Yard")}
