"""The names of rules, extras and symbols, and the remarks in a trace."""

from relayset.grid._problems import Text

RULES = {
    "short_of_line_end": Text("Short of the line's end", "躲本线路末端故障"),
    "short_of_outside_fault": Text(
        "Short of the nearest outside fault, as the relay measures it", "躲区外故障的最小测量阻抗"
    ),
    "short_of_coupled_fault": Text(
        "Short of the nearest outside earth fault, with mutual coupling", "计及互感，躲区外接地故障的最小测量阻抗"
    ),
    "short_of_transformer": Text("Short of the bus behind the transformer", "躲变压器其他侧母线故障"),
    "short_of_traction": Text("Short of the traction transformer's low side", "躲牵引变压器低压侧故障"),
    "short_of_earth_fault_behind": Text("Short of an earth fault behind the transformer", "躲变压器其他侧母线接地故障"),
    "short_of_fault_behind": Text(
        "Short of a fault behind the transformer, as the relay measures it", "躲变压器其他侧母线故障的测量阻抗"
    ),
    "short_of_neighbour": Text("Clear of every fault on the other line", "躲开该线路上的全部故障"),
    "short_of_load": Text("Clear of the load impedance", "躲事故过负荷阻抗"),
    "load_resistance": Text("Resistance line, clear of the load impedance", "负荷电阻线躲事故过负荷阻抗"),
    "line_angle": Text("The line's positive-sequence angle", "取线路正序阻抗角"),
    "compensation": Text("Zero-sequence compensation, from the line's impedances", "按线路阻抗计算零序补偿系数"),
    "within_neighbour": Text("Inside the range of the neighbour's stage", "与相邻线路保护配合"),
    "within_current_stage": Text(
        "Inside the least range of the neighbour's current stage", "与相邻线路电流保护的最小保护范围配合"
    ),
    "within_other_principle": Text(
        "Inside the least range of the neighbour's stage, which works on another principle",
        "与相邻线路不同原理保护的最小保护范围配合",
    ),
    "within_coupled": Text("Inside the range of the coupled line's stage", "与互感线路保护配合"),
    "within_next_line": Text("Short of the next line's end", "躲相邻线路末端故障"),
    "within_transformer_stage": Text("Inside the transformer's instantaneous stage", "与变压器电流速断保护配合"),
    "beyond_neighbour_range": Text("Clear of the faults that the neighbour's stage misses", "躲相邻保护范围以外的故障"),
    "above_outside_fault": Text("Above the largest current of an outside fault", "躲区外故障最大电流"),
    "above_line_end": Text(
        "Above the largest current of a fault at the line's end, with the ring open",
        "开环方式下躲本线路末端故障最大电流",
    ),
    "above_unbalanced_fault": Text(
        "Above the largest phase current of an unbalanced outside fault", "躲区外不对称故障最大相电流"
    ),
    "above_load": Text("Above the largest load current", "躲最大负荷电流"),
    "inrush": Text("Above the transformers' inrush", "躲变压器励磁涌流"),
    "swing_current": Text("Above the swing current", "躲振荡电流"),
    "unbalance": Text(
        "Above the unbalance of a three-phase fault behind the transformer", "躲变压器其他侧三相短路不平衡电流"
    ),
    "load_unbalance": Text("Above the unbalance of load", "躲负荷不平衡电流"),
    "setting_range": Text("Within the relay's setting range", "不超出装置整定范围"),
    "resistive_fault": Text("Sensitive to an earth fault through a high resistance", "保证高阻接地故障灵敏度"),
    "upper_grid_limit": Text("Limit from the grid above", "上级电网限额"),
    "pinned": Text("Fixed by the user", "人工指定"),
    "previous_stage": Text("No shorter than its own previous stage", "保护范围不小于本保护前一段"),
    "own_line": Text("Sensitive at the end of its line", "本线路末端故障有灵敏度"),
    "own_line_measured": Text(
        "Sensitive at the end of its line, as the relay measures it", "按测量阻抗，本线路末端故障有灵敏度"
    ),
    "own_line_far_open": Text(
        "Sensitive at the end of its line, after a far breaker opens", "对侧断路器跳闸后，本线路末端故障有灵敏度"
    ),
    "own_line_sequential": Text(
        "At the end of its line, where it relies on sequential tripping", "本线路末端故障（依靠相继动作的方式）"
    ),
    "next_line": Text("Remote backup at the end of the next line", "相邻线路末端故障远后备"),
    "lower_bus": Text("Remote backup for the bus behind the transformer", "变压器低压侧母线故障远后备"),
    "close_in": Text("A three-phase fault at its own terminals", "出口三相短路校验"),
    "undervoltage": Text("Undervoltage element", "低电压元件"),
    "negative_voltage": Text("Negative-sequence voltage element", "负序电压元件"),
    "reclose_delay": Text("Delay against unequal pole closing", "躲断路器三相不同步合闸"),
    "instantaneous": Text("No grading delay", "速动"),
    "after_own_stage": Text("After its own previous stage", "与本保护前一段时间配合"),
    "after_neighbour": Text("After the neighbour's stage", "与相邻线路保护时间配合"),
    "after_pilot": Text("After the neighbour's pilot protection", "与相邻线路纵联保护时间配合"),
    "after_foreign": Text(
        "After the whole-line stage of a line outside the study", "与算例外线路的全线有灵敏度段时间配合"
    ),
    "after_breaker_failure": Text("After breaker failure protection", "与失灵保护时间配合"),
    "after_swing": Text("Longer than a swing period", "大于振荡周期"),
    "after_transformer": Text("After the transformer's backup", "与变压器后备保护时间配合"),
    "after_other_side": Text(
        "After the transformer's backup opens its other side", "与变压器其他侧后备保护跳本侧断路器的时间配合"
    ),
    "after_outgoing_backup": Text(
        "After the backup of the lines on the other side", "与变压器其他侧出线后备段时间配合"
    ),
    "after_outgoing_line": Text(
        "After the whole-line stage of the lines on the other side", "与变压器其他侧出线全线有灵敏度段时间配合"
    ),
    "after_busbar_protection": Text(
        "After the busbar and pilot protection on the other side", "与变压器其他侧母线保护和线路纵联保护配合"
    ),
    "as_stage_3": Text("Not needed, so equal to stage III", "不需要附加段，与 III 段相同"),
}

REMARKS = {
    "rounded": Text(
        "{exact} {unit} is rounded to {value} {unit}, on a secondary step of {step} {unit}.",
        "计算值 {exact} {unit} 按二次步长 {step} {unit} 取整为 {value} {unit}。",
    ),
    "not_fitted": Text("Off: the relay is given fewer stages.", "退出：本装置不使用该段。"),
    "pinned_on": Text("Put in service by the user.", "人工指定投入。"),
    "pinned_off": Text("Switched off by the user.", "人工指定退出。"),
    "too_short": Text(
        "Off: the reach is too short to measure surely (under {shortest} Ω secondary, or one step).",
        "退出：定值过小（二次值低于 {shortest} Ω 或一个步长），不能可靠测量。",
    ),
    "ground_distance_in_service": Text("Off: ground distance stage I is in service.", "退出：接地距离 I 段已投入。"),
    "no_range": Text(
        "Off: the strongest three-phase fault at its own terminals gives only {amperes} A.",
        "退出：大方式出口三相短路电流仅 {amperes} A，没有保护范围。",
    ),
    "no_swing_below_66": Text(
        "No swing blocking: swings are not considered below 66 kV.", "不经振荡闭锁：66 kV 以下线路不考虑振荡。"
    ),
    "no_swing_one_source": Text(
        "No swing blocking: the line does not lie between two sources.", "不经振荡闭锁：线路不在两个电源之间。"
    ),
    "outlasts_swing": Text("No swing blocking: its time is over {limit} s.", "不经振荡闭锁：动作时间大于 {limit} s。"),
    "swing_blocked": Text(
        "Blocked in a swing: the line lies between two sources, and its time is not over {limit} s.",
        "经振荡闭锁：双侧电源线路，且动作时间不大于 {limit} s。",
    ),
    "direction_on_given": Text("Directional, as the user asked.", "按人工指定带方向。"),
    "direction_off_given": Text(
        "Not directional, as the user asked; it coordinates with the protection behind it too.",
        "按人工指定不带方向，并与背侧保护配合。",
    ),
    "no_backfeed": Text(
        "Not directional: a fault behind the relay draws no current through it.",
        "不带方向：背侧故障时没有电流流过本保护。",
    ),
    "backfeed": Text(
        "Directional: a fault at its own bus draws up to {amperes} A back through it.",
        "带方向：本侧母线故障时反向电流最大 {amperes} A。",
    ),
    "sequential": Text(
        "In some conditions it sees a fault at the line's end only after the far breaker opens.",
        "部分方式下，线路末端故障须待对侧断路器跳闸后相继动作。",
    ),
    "no_sensitivity_required": Text(
        "Stage II of four has no required sensitivity; stage III covers the line.",
        "四段式的 II 段不规定灵敏系数，由 III 段保护全线。",
    ),
    "repeats_stage_2": Text(
        "Stage II is sensitive enough, so this stage takes its value.", "II 段已满足灵敏度，本段取相同定值。"
    ),
    "stage_2_opens_loop": Text(
        "It follows the whole-line stage of {other}, not the last: this opens a loop and loses no remote backup.",
        "与 {other} 的全线有灵敏度段而非末段配合，以解开配合环，远后备不受影响。",
    ),
    "stage_2_meets_limit": Text(
        "It follows the whole-line stage of {other}, not the last, to meet a time limit; no remote backup is lost.",
        "为满足时间限额，与 {other} 的全线有灵敏度段而非末段配合，远后备不受影响。",
    ),
    "backup_first": Text(
        "A neighbour's last stage was shortened to open a loop or meet a limit. Remote backup comes before "
        "staying inside it.",
        "相邻末段因解环或时间限额而缩短，本段优先保证远后备。",
    ),
    "time_only": Text(
        "The last stage of {other} works on another principle, so only the times are graded.",
        "{other} 的末段原理不同，仅按时间配合。",
    ),
}

EXTRAS = {
    "angle_deg": Text("Line angle", "灵敏角"),
    "k0": Text("Zero-sequence compensation k0", "零序补偿系数 K"),
    "load_resistance_ohm": Text("Load resistance line", "负荷电阻线"),
    "undervoltage_kv": Text("Undervoltage release", "低电压闭锁"),
    "negative_voltage_kv": Text("Negative-sequence voltage release", "负序电压闭锁"),
    "reclose_delay_s": Text("Delay on reclosing", "后加速延时"),
}

SYMBOLS = {
    "K": Text("Share of the nominal voltage", "额定电压的倍数"),
    "K_K": Text("Reliability factor", "可靠系数"),
    "K'_K": Text("Reliability factor on the other protection", "配合可靠系数"),
    "K_KT": Text("Reliability factor on the transformer", "变压器可靠系数"),
    "K_Z": Text(
        "Infeed factor: the current beyond the far bus over the relay's", "助增系数：下一级电流与本保护电流之比"
    ),
    "K_F": Text("Branch factor: the relay's current over the neighbour's", "分支系数：本保护电流与相邻保护电流之比"),
    "K_T": Text("Conversion factor of the traction transformer", "牵引变压器折算系数"),
    "K_U": Text("Lowest voltage under load, per unit", "最低运行电压（标幺值）"),
    "K_f": Text("Return ratio", "返回系数"),
    "K_sen": Text("Required sensitivity", "要求的灵敏系数"),
    "K'_sen": Text("Least sensitivity of the neighbour's stage", "相邻保护的最小灵敏系数"),
    "K_unb": Text("False 3I0 as a share of the phase current", "不平衡电流系数"),
    "K_min": Text("Smallest setting, per unit of the CT", "最小定值（CT 额定倍数）"),
    "K_inrush": Text("Inrush, in rated currents", "励磁涌流倍数"),
    "n": Text("Transformers in parallel", "并联变压器台数"),
    "Z_1": Text("Positive-sequence impedance from the relay to the far bus, Ω", "保护安装处至对侧母线的正序阻抗，Ω"),
    "Z'_1": Text("Positive-sequence impedance of the next line, Ω", "相邻线路正序阻抗，Ω"),
    "Z'_T": Text("Impedance of the transformers in parallel, Ω", "变压器并联等值正序阻抗，Ω"),
    "Z'_min": Text(
        "Impedance of the least range of the neighbour's current stage, Ω", "相邻电流保护最小保护范围对应的阻抗，Ω"
    ),
    "Z_m": Text("Reach that just sees the simulated fault, Ω", "模拟故障的测量阻抗（折算到灵敏角），Ω"),
    "Z_op": Text("Reach, Ω", "阻抗定值，Ω"),
    "Z'_op": Text("The neighbour's reach, Ω", "相邻保护阻抗定值，Ω"),
    "Z_lim": Text("Longest reach allowed, Ω", "阻抗限额，Ω"),
    "Z_max": Text("Longest reach that the relay takes, Ω", "装置最大阻抗定值，Ω"),
    "R_1": Text("Positive-sequence resistance, Ω", "正序电阻，Ω"),
    "X_1": Text("Positive-sequence reactance, Ω", "正序电抗，Ω"),
    "R_0": Text("Zero-sequence resistance, Ω", "零序电阻，Ω"),
    "X_0": Text("Zero-sequence reactance, Ω", "零序电抗，Ω"),
    "I_op": Text("Current setting, A", "电流定值，A"),
    "I'_op": Text("The other protection's current setting, A", "被配合保护的电流定值，A"),
    "I_Dmax": Text("Largest fault current through the relay, A", "流过本保护的最大短路电流，A"),
    "I_Dmin": Text("Smallest fault current through the relay, A", "流过本保护的最小短路电流，A"),
    "3I_0max": Text("Largest 3I0 through the relay, A", "流过本保护的最大零序电流，A"),
    "3I_0min": Text("Smallest 3I0 through the relay, A", "流过本保护的最小零序电流，A"),
    "I_Lmax": Text("Largest load current, A", "最大负荷电流，A"),
    "I_T": Text("Rated current of the transformers, A", "变压器额定电流之和，A"),
    "I_CT": Text("Primary rating of the CT, A", "CT 一次额定电流，A"),
    "I_swing": Text("Current with the two sources in opposition, A", "两侧电势反相时的振荡电流，A"),
    "I_lim": Text("Smallest current allowed, A", "电流限额，A"),
    "I_max": Text("Largest setting of the last stage, A", "末段电流定值上限，A"),
    "U_n": Text("Nominal voltage, V", "标称电压，V"),
    "U_N": Text("Nominal voltage, kV", "标称电压，kV"),
    "U_op": Text("Voltage setting, kV", "电压定值，kV"),
    "U_m": Text("Voltage at the relay in the fault, kV", "故障时保护安装处电压，kV"),
    "φ_sen": Text("Angle of greatest sensitivity", "灵敏角"),
    "φ_L": Text("Load angle", "负荷阻抗角"),
    "α": Text("Tilt of the resistance line", "负荷电阻线倾斜角"),
    "t": Text("Time, s", "时间，s"),
    "t'": Text("Time of the protection that it waits for, s", "被配合保护的动作时间，s"),
    "t_III": Text("Time of stage III, s", "III 段时间，s"),
    "t_lim": Text("Longest time allowed, s", "时间限额，s"),
    "Δt": Text("Time step, s", "时间级差，s"),
}
