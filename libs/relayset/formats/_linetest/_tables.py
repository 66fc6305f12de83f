"""The parts of a line test's record, and their fields."""

from relayset.formats._fields import NOTE, TINY, Field, Table, choice, number, plain
from relayset.formats._linetest._quantities import quantity
from relayset.grid._problems import Text

_VOLTS, _AMPERES, _WATTS = (0.0, 2e6), (0.0, 1e5), (-1e9, 1e9)
_DEGREES, _OHMS, _SIGNED_OHMS = (-360.0, 360.0), (0.0, 1e9), (-1e9, 1e9)
_CELSIUS, _PERCENT = (-60.0, 100.0), (0.0, 100.0)
_IN_CASE = ("Its id in the case that is to take the result.", "填算例中的线路编号，以便采纳测量结果。")

HEAD = Table(
    "test",
    Text("Test", "试验概况"),
    "line record general conditions linetest 试验 概况 线路 基本 基本信息 线路信息 试验条件 试验记录",
    Text("The line, and the conditions of the test (10.2).", "被测线路及试验条件（10.2）。"),
    (
        plain("format", "text", "Format", "格式"),
        plain("line*", "id", "Line", "线路", "line_id line_name 线路名称 线路编号 被测线路", _IN_CASE),
        number("length_km*", "Length", "长度", (TINY, 1e4), "line_length 线路长度 全长"),
        number("length_pct", "Error of the length", "长度误差", _PERCENT),
        quantity("system_hz", "System frequency", "工频", (15, 70), "系统频率", ("Blank: 50.", "留空为 50。")),
        plain("other_line", "id", "Second circuit", "另一回线路", "II回线路 第二回线路", _IN_CASE),
        plain("date", "text", "Date", "试验日期", "test_date 日期 测试日期"),
        plain("crew", "text", "Crew", "试验人员", "试验单位 测试人员"),
        plain("weather", "text", "Weather", "天气"),
        quantity("temperature_c", "Air temperature", "环境温度", _CELSIUS, "温度 气温"),
        number("humidity_pct", "Humidity", "湿度", _PERCENT, "相对湿度 环境湿度"),
        NOTE,
    ),
)

_TESTS = {
    "positive_short": "正序短路|正序短路阻抗|正序阻抗|positive sequence short|positive sequence short circuit",
    "positive_open": "正序开路|正序开路阻抗|正序电容|positive sequence open|positive sequence open circuit",
    "zero_short": "零序短路|零序短路阻抗|零序阻抗|zero sequence short|zero sequence short circuit",
    "zero_open": "零序开路|零序开路阻抗|零序电容|zero sequence open|zero sequence open circuit",
    "double_positive_short": "两相正序短路|两相正序短路阻抗|双回正序短路",
    "double_positive_open": "两相正序开路|两相正序开路阻抗|双回正序开路",
    "double_zero_short": "两相零序短路|两相零序短路阻抗|双回零序短路",
    "double_zero_open": "两相零序开路|两相零序开路阻抗|双回零序开路",
    "coupling_capacitance": "耦合电容",
    "coupling_inductance": "耦合电感|互感|互感阻抗",
}
_PHASES = {name: f"{name.upper()}|{name}相|phase {name}|L{at}" for at, name in enumerate("abc", 1)}
_CIRCUITS = {name: f"{name.upper()}|{name}回|{at}回|circuit {name}" for at, name in enumerate(("i", "ii"), 1)}


def _of_phase(p: str) -> tuple[Field, ...]:
    """Columns that put every phase on one row. Phase A has the plain ones, since `Ia` and `I (A)` read alike."""
    name = p.upper()
    return (
        number(f"u{p}_v", f"Voltage {name}", f"{name}相电压", _VOLTS),
        number(f"u{p}_deg", f"Voltage angle {name}", f"{name}相电压相角", _DEGREES, f"u{p}相角 u{p}_angle"),
        number(f"i{p}_a", f"Current {name}", f"{name}相电流", _AMPERES),
        number(f"i{p}_deg", f"Current angle {name}", f"{name}相电流相角", _DEGREES, f"i{p}相角 i{p}_angle"),
        number(f"angle_{p}_deg", f"Angle {name}", f"{name}相阻抗角", _DEGREES, f"φ{p}"),
    )


ACROSS = (
    *_of_phase("b"),
    *_of_phase("c"),
    *(quantity(f"p{p}_w", f"Power {p.upper()}", f"{p.upper()}相功率", _WATTS) for p in "abc"),
)
_EACH = ("One row for each phase or circuit; blank for all at once.", "每相（每回）一行；各相合填一行时留空。")
_TOTAL = ("The total, where conductors are joined.", "导线并联时填总电流。")
_POWER = ("Of the row's phase, or of all together.", "本行所在相的功率；各相合填一行时为总功率。")
_LAG = ("By which the current lags: negative with the far end open.", "电流滞后电压的角度；末端开路时一般为负。")
_FILE = ("A COMTRADE or CSV file, relative to the record.", "COMTRADE 或 CSV 文件，路径相对于本记录。")
_NAMES = ("Names or numbers, in the order of the phases. Blank: found.", "按相序填通道名称或序号；留空则自动识别。")

MEASUREMENTS = Table(
    "measurements",
    Text("Measurements", "交流测量"),
    "measurement readings 测量 试验数据 测量数据 阻抗测量 交流参数",
    Text(
        "Clauses 7 and 8. Give U and I with their angles, or with P or the angle between them; or R and X; or a file.",
        "第 7、8 章。填电压、电流及各自相角，或电压、电流及功率（或阻抗角），或电阻、电抗，或波形文件。",
    ),
    (
        choice("test*", "Test", "试验项目", _TESTS, "项目 测量项目 试验"),
        quantity("frequency_hz*", "Frequency", "频率", (1, 1000), "f freq 试验频率 测量频率"),
        choice("phase", "Phase", "相别", _PHASES | _CIRCUITS, "circuit 相 回路", _EACH),
        number("u_v", "Voltage", "电压", _VOLTS, "ua voltage_a A相电压 相电压", ("Rms, to earth.", "对地电压有效值。")),
        number("u_deg", "Voltage angle", "电压相角", _DEGREES, "ua u_angle ua_angle A相电压相角 ua相角 电压相位"),
        number("i_a", "Current", "电流", _AMPERES, "ia A相电流", _TOTAL),
        number("i_deg", "Current angle", "电流相角", _DEGREES, "ia i_angle ia_angle A相电流相角 ia相角 电流相位"),
        quantity("p_w", "Power", "功率", _WATTS, "有功功率 总功率", _POWER),
        number("angle_deg", "Angle", "阻抗角", _DEGREES, "φ phi φa angle_a A相阻抗角 相位差 功率因数角", _LAG),
        number("r_ohm", "Resistance", "电阻", _SIGNED_OHMS),
        number("x_ohm", "Reactance", "电抗", _SIGNED_OHMS),
        number("z_ohm", "Impedance", "阻抗", _OHMS, "", ("Its size, with the angle.", "阻抗模值，与阻抗角同填。")),
        plain("waveform", "text", "Waveform file", "波形文件", "comtrade csv file 录波文件 波形", _FILE),
        plain("u_channels", "ids", "Voltage channels", "电压通道", "", _NAMES),
        plain("i_channels", "ids", "Current channels", "电流通道", "", _NAMES),
        quantity(
            "sample_hz", "Sampling rate", "采样率", (1, 1e9), "", ("For CSV with no times.", "CSV 无时间列时填。")
        ),
        number("distortion_pct", "Source distortion", "电源畸变率", _PERCENT, "thd 畸变率 总畸变率"),
        NOTE,
        *ACROSS,
    ),
)

PAIRS = ("ab", "bc", "ca")
_CONDUCTORS = {"acsr": "钢芯铝绞线|aluminium|aluminum|铝|LGJ", "copper": "铜芯电缆|铜|Cu"}
_LEADS = ("The whole lead resistance in each reading.", "每次读数中所含的引线总电阻。")
_MEAN = ("The mean along the line.", "沿线平均温度。")

DC = Table(
    "dc",
    Text("DC resistance", "直流电阻"),
    "直阻",
    Text("Clause 6. Give each loop's resistance, or its voltage and current.", "第 6 章。填相间电阻，或其电压和电流。"),
    (
        *(
            number(f"r_{p}_ohm", f"Resistance {p.upper()}", f"{p.upper()}相间电阻", (TINY, 1e5), f"{p} {p}相 {p}电阻")
            for p in PAIRS
        ),
        number("lead_ohm", "Leads", "引线电阻", (0, 1e3), "lead_resistance", _LEADS),
        quantity("temperature_c*", "Temperature", "温度", _CELSIUS, "平均温度 导线温度", _MEAN),
        choice("conductor", "Conductor", "导线材料", _CONDUCTORS, "material 导线 材料"),
        quantity("beta_per_c", "Temperature coefficient", "电阻温升系数", (0, 0.1), "β 温度系数"),
        *(number(f"u_{p}_v", f"Voltage {p.upper()}", f"{p.upper()}相间电压", (TINY, 1e5)) for p in PAIRS),
        *(number(f"i_{p}_a", f"Current {p.upper()}", f"{p.upper()}相间电流", (TINY, 1e4)) for p in PAIRS),
    ),
)

_INDUCED = {
    "voltage_earthed": "末端接地感应电压|末端短路感应电压|电磁感应电压",
    "voltage_open": "末端开路感应电压|静电感应电压",
    "current": "感应电流",
}
_V_OR_A = ("In V or A.", "单位为 V 或 A。")
INDUCED = Table(
    "induced",
    Text("Induced", "感应电"),
    "induction 感应电压 感应电流 感应电压电流 感应电压和电流",
    Text("5.1 and 5.2: induced voltages and currents.", "5.1、5.2：感应电压和感应电流。"),
    (
        choice("kind*", "Kind", "测量项目", _INDUCED, "项目 类别"),
        choice("phase*", "Phase", "相别", _PHASES | {"earth": "入地|地|N|ground|三相入地"}, "相"),
        plain("ac*", "text", "AC part", "交流分量", "交流", _V_OR_A),
        plain("dc", "text", "DC part", "直流分量", "直流", _V_OR_A),
        NOTE,
    ),
)

_A_OR_MEGOHMS = ("In A by the dc method, and in MΩ by insulation.", "直流电源法单位为 A，绝缘电阻法为 MΩ。")
PHASING = Table(
    "phasing",
    Text("Phasing", "核相与绝缘"),
    "insulation 核相 相别核对 绝缘电阻 绝缘",
    Text("5.3: phase identification and insulation.", "5.3：相别核对及绝缘电阻。"),
    (
        choice("method*", "Method", "方法", {"dc": "直流电源法|直流", "insulation": "绝缘电阻法|绝缘电阻|绝缘"}),
        choice("phase*", "Phase", "相别", _PHASES, "相"),
        plain("far_open*", "text", "Far end open", "末端开路", "末端悬空", _A_OR_MEGOHMS),
        plain("far_earthed*", "text", "Far end earthed", "末端接地", "", _A_OR_MEGOHMS),
        NOTE,
    ),
)

PER_KM = (
    number("r1_ohm_per_km", "Positive-sequence resistance", "正序电阻", (0, 100)),
    number("x1_ohm_per_km", "Positive-sequence reactance", "正序电抗", (TINY, 100)),
    number("r0_ohm_per_km", "Zero-sequence resistance", "零序电阻", (0, 100)),
    number("x0_ohm_per_km", "Zero-sequence reactance", "零序电抗", (TINY, 100)),
    quantity("c1_nf_per_km", "Positive-sequence capacitance", "正序电容", (TINY, 1e5)),
    quantity("c0_nf_per_km", "Zero-sequence capacitance", "零序电容", (TINY, 1e5)),
)
SECTIONS = Table(
    "sections",
    Text("Sections", "线路分段"),
    "分段",
    Text(
        "4.5: from the tested end. Give the values of all sections but one, and that one is solved.",
        "4.5：自首端起依次填写。除一段外均填已知参数时，可求出该段的参数。",
    ),
    (
        choice("kind*", "Kind", "类型", {"overhead": "架空线|架空|架空线路", "cable": "电缆|电缆线路"}, "type 类别"),
        number("length_km*", "Length", "长度", (TINY, 1e4)),
        *PER_KM,
        NOTE,
    ),
)
DESIGN = Table(
    "design",
    Text("Design", "设计值"),
    "设计 理论值",
    Text("The figures that the result is compared with.", "用于与测量结果比较。"),
    PER_KM,
)
SHORTING_LEAD = Table(
    "shorting_lead",
    Text("Shorting lead", "末端短接线"),
    "短接线",
    Text("10.6: a temporary lead, at the system frequency.", "10.6：临时短接线的工频阻抗。"),
    (
        number("r_ohm", "Resistance of each phase", "每相电阻", (0, 100), "resistance 电阻"),
        number("x_ohm", "Reactance of each phase", "每相电抗", (0, 100), "reactance 电抗"),
        number("earth_r_ohm", "Resistance to earth", "接地线电阻", (0, 100)),
        number("earth_x_ohm", "Reactance to earth", "接地线电抗", (0, 100)),
    ),
)

_MEASURING = (
    ("u", "Voltage", "电压"),
    ("i", "Current", "电流"),
    ("ct", "CT", "电流互感器"),
    ("vt", "VT", "电压互感器"),
)
INSTRUMENT = Table(
    "instrument",
    Text("Instrument", "试验仪器"),
    "instruments 仪器 测量仪器",
    Text("Limits of error (Annex C).", "误差限值（附录 C）。"),
    (
        plain("name", "text", "Name", "仪器名称", "model 名称 型号"),
        *(
            field
            for name, en, zh in _MEASURING
            for field in (
                number(f"{name}_pct", f"{en} magnitude error", f"{zh}幅值误差", _PERCENT),
                number(f"{name}_deg", f"{en} phase error", f"{zh}相位误差", (0, 90)),
            )
        ),
        number("dc_pct", "Resistance meter error", "直流电阻测量仪误差", _PERCENT),
        number("dc_meters_pct", "DC voltmeter and ammeter error", "直流电压表、电流表误差", _PERCENT),
    ),
)

PARTS = {t.name: t for t in (HEAD, MEASUREMENTS, DC, INDUCED, PHASING, INSTRUMENT, DESIGN, SECTIONS, SHORTING_LEAD)}
LISTS = (MEASUREMENTS, INDUCED, PHASING, SECTIONS)  # every other part is one record
MAX_ROWS = 1000  # in one list
