"""Reading a policy file without valuing it, and following the advice in a message."""

import re
from datetime import date

import yaml

from nhedge.data.policies.columns import Setting
from nhedge.data.policies.extract import from_file
from nhedge.spec.portfolios import PolicyFile
from nhedge.value.policies.rules import check_policies
from nhedge.value.policies.timeline import timeline_of

END_OF_2024 = Setting({"all": "total"}, date(2024, 12, 31), "exact")


def read(folder, text, setting=END_OF_2024, **keys):
    """The policies in this text, or in the file that `keys` name, once they pass the rules."""
    if text is not None:
        (folder / "b.csv").write_text(text, encoding="utf-8")
    # As in a spec, where every value arrives as text.
    keys = yaml.load(yaml.safe_dump({"file": str(folder / "b.csv")} | keys), _TextLoader)
    policies = from_file(PolicyFile.model_validate(keys), setting)
    check_policies(policies, timeline_of(policies, 120), dict.fromkeys(setting.sexes, 0), 120)
    return policies


class _TextLoader(yaml.SafeLoader):
    pass


for _kind in ("int", "float", "bool", "timestamp"):
    _TextLoader.add_constructor(f"tag:yaml.org,2002:{_kind}", lambda _, node: node.value)


def advice(message, *keys, meaning=None):
    """The last offer of each key in a message, with `meaning` wherever it leaves a blank."""
    offers = {}
    for key in keys:
        text = re.findall(rf"\b{key}: (\{{(?:[^{{}}]|\{{.*?\}})*\}}|\[.*?\]|\w+)", str(message))[-1]
        offers[key] = yaml.load(text.replace("...", str(meaning)), _TextLoader)
    return offers


def notice_codes(policies):
    return [notice.code for notice in policies.notices]
