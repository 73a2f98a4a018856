import re
import runpy
from pathlib import Path

import matplotlib


def test_the_page_on_python_runs():
    matplotlib.use("Agg")
    page = Path(__file__).parents[3] / "docs" / "python.md"
    blocks = re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    Path("page.py").write_text("\n".join(blocks), encoding="utf-8")
    names = runpy.run_path("page.py")
    smooth, middle, rough = (max(line.get_ydata()) for line in names["plt"].gca().lines)
    assert 0.2 > smooth > middle > rough > 0.05
    assert Path("reef.png").stat().st_size > 0
    assert names["simulation"].time > 40
    # At the peak, the normal depth is (q n / √S)^(3/5), which is 1.5 m for this n.
    assert names["best"] == 0.035
    assert names["errors"][0.035] < 0.06
