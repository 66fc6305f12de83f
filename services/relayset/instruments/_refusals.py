"""Why the state forbids a call, in both languages."""

import grpc

from relayset.grid._problems import Problem, Text
from relayset.runtime._grpc_server import Refusal


class Refused(Refusal):
    def __init__(self, message: Text, cure: Text, code: grpc.StatusCode = grpc.StatusCode.FAILED_PRECONDITION) -> None:
        self.problem = Problem(message, cure)
        super().__init__(code, self.problem.say())


_CHECK = Text("Check the id.", "请核对编号。")


def no_instrument() -> Refused:
    cure = Text("Only an administrator can add one.", "只有管理员可以添加仪器。")
    return Refused(Text("No such instrument is configured.", "未配置此仪器。"), cure, grpc.StatusCode.NOT_FOUND)


def no_test() -> Refused:
    return Refused(Text("There is no such test.", "没有此试验。"), _CHECK, grpc.StatusCode.NOT_FOUND)


def id_taken() -> Refused:
    return Refused(Text("Another test has this id.", "此编号已用于另一试验。"), _CHECK, grpc.StatusCode.ALREADY_EXISTS)


def is_folder() -> Refused:
    cure = Text("Export the test into it.", "请把试验数据导出到该文件夹。")
    return Refused(Text("This instrument is a watched folder.", "此仪器是受监视的文件夹。"), cure)


def busy(test_id: str) -> Refused:
    cure = Text("Finish or cancel that first.", "请先完成或取消该试验。")
    return Refused(Text(f"The test {test_id} holds this instrument.", f"试验 {test_id} 正在使用此仪器。"), cure)


def alarmed() -> Refused:
    message = Text(
        "This instrument has an alarm: its output was not confirmed off.", "此仪器有告警：未能确认输出已断开。"
    )
    return Refused(message, Text("Make it safe, and clear the alarm.", "请做好安全措施后解除告警。"))


def not_ready() -> Refused:
    message = Text("The instrument service is starting or stopping.", "仪器服务正在启动或停止。")
    return Refused(message, Text("Try again shortly.", "请稍后再试。"), grpc.StatusCode.UNAVAILABLE)


def disk_refuses() -> Refused:
    message = Text(
        "The instrument service cannot write to its disk, so it did nothing.", "仪器服务无法写盘，未执行操作。"
    )
    return Refused(message, Text("Tell the administrator.", "请联系管理员。"), grpc.StatusCode.UNAVAILABLE)


def out_of_turn() -> Refused:
    cure = Text("Read the test again, and confirm what it asks for.", "请重新查看试验，确认当前所要求的内容。")
    return Refused(Text("The test does not wait for this confirmation.", "试验当前等待的不是这项确认。"), cure)


def still_on() -> Refused:
    cure = Text("Cut its supply, and clear the alarm then.", "请切断其电源后再解除告警。")
    return Refused(Text("The tester says that its output is still on.", "测试仪显示输出仍处于接通状态。"), cure)


def not_seen() -> Refused:
    cure = Text(
        "See at the tester that it is off, and say so with seen_off.", "请到仪器旁确认已断开，并以 seen_off 声明。"
    )
    return Refused(Text("The output cannot be read back.", "无法回读输出状态。"), cure)
