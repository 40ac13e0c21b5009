"""Small tables whose every rate has a formula, and the files that hold them."""

from math import exp

AGES = range(40, 111)


def q(age, sex="male", born=1960):
    share = {"male": 1, "female": 0.6}[sex] * 0.99 ** (born - 1960)
    return round(1 - exp(-share * 0.01 * exp(0.09 * (age - 65))), 9)


def lx(age, first=40, **life):
    """Survivors from 100,000 at the first age."""
    alive = 1e5
    for passed in range(first, age):
        alive *= 1 - q(passed, **life)
    return alive


def xtbml(*tables, content="Insured Lives Mortality", scaling=0, title=""):
    def one(axes, values):
        definitions = "".join(f'<AxisDef id="{a}"><AxisName>{a}</AxisName></AxisDef>' for a in axes)
        cells = lambda row: "".join(f'<Y t="{t}">{v}</Y>' for t, v in row.items())  # noqa: E731
        body = f"<Axis>{cells(values)}</Axis>"
        if len(axes) > 1:
            body = "".join(
                f'<Axis t="{x}"><Axis>{cells(row)}</Axis></Axis>' for x, row in values.items()
            )
        meta = f"<ScalingFactor>{scaling}</ScalingFactor>"
        meta += f"<TableDescription>T{min(values)}{title}</TableDescription>"
        return f"<Table><MetaData>{meta}{definitions}</MetaData><Values>{body}</Values></Table>"

    about = f"<ContentClassification><ContentType>{content}</ContentType></ContentClassification>"
    return f'<?xml version="1.0"?>\n<XTbML>{about}{"".join(one(*t) for t in tables)}</XTbML>'


def lines(*rows, separator=","):
    return "\n".join(separator.join(map(str, row)) for row in rows)
