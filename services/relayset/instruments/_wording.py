"""What the operator is asked to confirm, by clause of DL/T 1583."""

from typing import NamedTuple

from relayset.grid._linetest import Test
from relayset.grid._problems import Text

PRECONDITIONS = (
    (
        "4.2",
        Text(
            "The line is complete and accepted, and its safety earths are off.",
            "线路已完工并通过验收，沿线安全接地线均已取下。",
        ),
    ),
    ("4.2", Text("Nobody is working anywhere on the line.", "全线已无人员作业。")),
    (
        "4.2",
        Text(
            "Reactors, capacitors and voltage dividers are disconnected from it.",
            "线路所接电抗器、电容器、分压器的引线均已解开。",
        ),
    ),
    (
        "4.2, 10.1.3",
        Text(
            "There is no rain, snow or lightning on the route, and someone is watching for them.",
            "现场和沿线没有雨雪、雷电，且有人持续留意天气。",
        ),
    ),
    ("10.1.1", Text("The work follows GB 26859 and GB 26860.", "作业按 GB 26859 和 GB 26860 执行。")),
    ("10.1.2", Text("The crew has insulating boots, gloves and mats.", "人员已配备绝缘鞋、绝缘手套和绝缘垫。")),
    (
        "10.1.4",
        Text("Leads will be changed only while both ends of the line are earthed.", "只在线路两端都接地时接线或改线。"),
    ),
    (
        "10.1.5",
        Text(
            "A spark gap or arrester protects the test leads, or its absence has been accepted.",
            "测量引线已装放电间隙或避雷器，或已认可不装。",
        ),
    ),
    (
        "4.3, 10.1.6",
        Text(
            "Induced voltage and current have been measured, and are safe for crew and tester.",
            "感应电压、感应电流已测过，不危及人员和仪器。",
        ),
    ),
    (
        "4.3, 5.3",
        Text("Each phase has been identified at both ends, and its insulation is sound.", "各相已核对相别，绝缘良好。"),
    ),
    (
        "10.5",
        Text(
            "The tester is earthed to the substation's grid, not to a tower or an OPGW lead.",
            "仪器接于变电站接地网，未借用杆塔或 OPGW 的接地。",
        ),
    ),
)


class Wiring(NamedTuple):
    clause: str
    title: Text
    near: Text
    far: Text

    def instruction(self) -> Text:
        return Text(
            f"Earth both ends before touching a lead (10.1.4). At this end, {self.near.en}. At the far end, "
            f"{self.far.en}. Take the voltage from the line by its own leads (10.4). Remove the earths that this "
            "wiring does not need, and see that both crews stand clear. Confirming switches the source on.",
            f"触碰引线前先将两端接地（10.1.4）。首端：{self.near.zh}。末端：{self.far.zh}。"
            "电压用专用引线从线路上取（10.4）。拆去本接线不需要的接地，两端人员均撤至安全位置。确认后电源即接通。",
        )


_THREE = Text(
    "connect the three-phase source to A, B and C, and earth its neutral", "三相电源接 A、B、C 三相，电源中性点接地"
)
_JOINED = Text(
    "join A, B and C, and connect the single-phase source between them and earth",
    "三相并接，单相电源接在并接点与地之间",
)
_TWO = Text(
    "join the three phases of each circuit, connect one pole of the two-phase source to each, and earth its neutral",
    "每回线三相各自并接，两相电源的两极各接一回，电源中性点接地",
)
_SIX = Text(
    "join all six conductors, and connect the single-phase source between them and earth",
    "两回线六根导线并接，单相电源接在并接点与地之间",
)
_EACH = Text(
    "join the three phases of each circuit, connect the single-phase source between circuit I and earth, and ",
    "每回线三相各自并接，单相电源接在 I 回与地之间，",
)
_OPEN = Text("leave every conductor open and unearthed", "各导线均悬空，不接地")
_EARTHED = Text("join all six conductors and earth them", "六根导线短接并接地")

WIRINGS: dict[Test, Wiring] = {
    "positive_short": Wiring(
        "7.2.1", Text("Positive sequence, short circuit", "正序短路阻抗"), _THREE, Text("join A, B and C", "三相短接")
    ),
    "positive_open": Wiring("7.2.2", Text("Positive sequence, open circuit", "正序开路阻抗"), _THREE, _OPEN),
    "zero_short": Wiring(
        "7.2.3",
        Text("Zero sequence, short circuit", "零序短路阻抗"),
        _JOINED,
        Text("join A, B and C and earth them", "三相短接并接地"),
    ),
    "zero_open": Wiring("7.2.4", Text("Zero sequence, open circuit", "零序开路阻抗"), _JOINED, _OPEN),
    "double_positive_short": Wiring(
        "8.2.1",
        Text("Two circuits, positive sequence, short circuit", "双回线两相正序短路阻抗"),
        _TWO,
        Text("join all six conductors", "六根导线全部短接"),
    ),
    "double_positive_open": Wiring(
        "8.2.2", Text("Two circuits, positive sequence, open circuit", "双回线两相正序开路阻抗"), _TWO, _OPEN
    ),
    "double_zero_short": Wiring(
        "8.2.3", Text("Two circuits, zero sequence, short circuit", "双回线两相零序短路阻抗"), _SIX, _EARTHED
    ),
    "double_zero_open": Wiring(
        "8.2.4", Text("Two circuits, zero sequence, open circuit", "双回线两相零序开路阻抗"), _SIX, _OPEN
    ),
    "coupling_capacitance": Wiring(
        "8.4.1",
        Text("Coupling capacitance", "耦合电容"),
        Text(_EACH.en + "earth circuit II through the current input", _EACH.zh + "II 回经电流测量端接地"),
        _OPEN,
    ),
    "coupling_inductance": Wiring(
        "8.4.2",
        Text("Coupling inductance", "耦合电感"),
        Text(_EACH.en + "connect only the voltage input to circuit II", _EACH.zh + "II 回只接电压测量端"),
        _EARTHED,
    ),
}
