"""Draw the README's picture: `general-2` on a generated walk."""

import hmp_nb as hmp
from hmp_nb.data.generated import generate_stroll
from hmp_nb.teaching.stored_results import project_root

if __name__ == "__main__":
    walk = generate_stroll(seconds=2)
    animation = hmp.animate(walk[:60], hmp.forecast(walk[:60]), walk[60:], title="A generated walk")
    print(animation.save(project_root() / ".github" / "forecast.gif"))
