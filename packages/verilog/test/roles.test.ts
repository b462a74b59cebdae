import { expect, test } from "vitest";
import { wiringOf } from "../src/roles.ts";

/** Outputs start with `>`. */
function rolesOf(names, spec = {}) {
  const ports = names.split(" ").map((text) => {
    const name = text.replace(">", "");
    return { name, member: name, direction: name === text ? "input" : "output", width: 1, lowestBit: 0 };
  });
  const { bus, ports: roles } = wiringOf(ports, { sources: [], ...spec });
  return `${bus}: ${[...roles].map(([role, own]) => `${role}=${own.map(({ name }) => name)}`).join(" ")}`;
}

test.each([
  [
    "PCLK PCLKG PRESETn PSEL PENABLE >TXINT >endpoint EXTIN",
    "apb: clock=PCLK,PCLKG reset-n=PRESETn psel=PSEL penable=PENABLE interrupt=TXINT",
  ],
  [
    "clk_i rst_ni s_apb_psel_i s_apb_penable_i >irq_o",
    "apb: clock=clk_i reset-n=rst_ni psel=s_apb_psel_i penable=s_apb_penable_i interrupt=irq_o",
  ],
  [
    "HCLK nRESET HTRANSS HREADYS >HREADYOUTS >nIRQ burst",
    "ahb-lite: clock=HCLK reset-n=nRESET htrans=HTRANSS hready=HREADYS hreadyout=HREADYOUTS interrupt-n=nIRQ",
  ],
  [
    "i_clk i_reset i_wb_stb i_wb_data >o_wb_data >o_wb_ack >o_int",
    "wishbone: clock=i_clk reset=i_reset stb=i_wb_stb wdata=i_wb_data rdata=o_wb_data ack=o_wb_ack interrupt=o_int",
  ],
  [
    "CLK_I RST_I STB_I bus_dat_w >bus_dat_r >ACK_O >wb_inta_o",
    "wishbone: clock=CLK_I reset=RST_I stb=STB_I wdata=bus_dat_w rdata=bus_dat_r ack=ACK_O interrupt=wb_inta_o",
  ],
])("the names %s tell their roles", (names, roles) => {
  expect(rolesOf(names)).toBe(roles);
});

test.each([
  ["reset-n", "sys_nrst wb_nrst_i apb_nreset sys_n_rst rst_l resetN aresetn nSRST"],
  ["reset", "sysrst sysReset sys_arst s_axi_areset apb_preset main_rst"],
  ["interrupt-n", ">timer_nirq >timer_n_irq >timer_int_n >IRQn"],
  ["interrupt", ">timerIrq >overrun_int >COMBINT"],
])("%s is known behind any prefix", (role, names) => {
  const all = names.replaceAll(">", "").split(" ");
  expect(rolesOf(`clk psel penable first burst_n ${names}`)).toBe(
    `apb: clock=clk psel=psel penable=penable ${role}=${all}`,
  );
});

test("a role that is given takes the place of one that is guessed", () => {
  const ports = { CK: "clock", go: "STB", slow_clk: "none" };
  expect(rolesOf("CK slow_clk go rx_stb >ack", { ports })).toBe("wishbone: clock=CK stb=go ack=ack");
});

test.each([
  ["clk a b", {}, "no port such as PENABLE, HTRANS or STB_I; give the roles of clk, a, b"],
  ["clk psel penable rst_n_async", {}, "rst_n_async may be a reset"],
  ["clk psel penable mainrst", {}, "mainrst may be a reset"],
  ["psel penable", {}, "no port's name says that it is clock"],
  ["clk psel penable stb", {}, "it has the ports of apb and wishbone"],
  ["clk stb wb_adr mem_addr >ack", {}, "wb_adr and mem_addr could each be adr"],
  ["clk psel penable", { CLK: "clock" }, 'it has no port "CLK"; it has clk, psel, penable'],
  ["clk psel penable >x", { x: "reset" }, "reset is an input, and x an output"],
  ["clk psel penable x", { x: "2" }, "cannot be tied to 2"],
  ["clk psel penable x", { x: "clok" }, 'x cannot be "clok"'],
])("the ports %s, with %j, are refused", (names, ports, message) => {
  expect(() => rolesOf(names, { ports })).toThrow(message);
});
