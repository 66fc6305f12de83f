# The simulated tester over SCPI. Copy this file to describe another tester.
format: relayset-tester/1
driver: scpi
name: Simulated tester (SCPI)
min_frequency_hz: 40
max_frequency_hz: 70
timeout_s: 2
measure_s: 30
ramp_s: 1
watchdog_s: 10
phasors: polar_deg
accuracy: {u_pct: 0.05, u_deg: 0.02, i_pct: 0.05, i_deg: 0.02}
tests: # level is in amperes with the far end shorted, and in volts with it open
  positive_short: {mode: PSHORT, level: 5}
  positive_open: {mode: POPEN, level: 300}
  zero_short: {mode: ZSHORT, level: 5}
  zero_open: {mode: ZOPEN, level: 300}
  double_positive_short: {mode: DPSHORT, level: 5}
  double_positive_open: {mode: DPOPEN, level: 300}
  double_zero_short: {mode: DZSHORT, level: 5}
  double_zero_open: {mode: DZOPEN, level: 300}
  coupling_capacitance: {mode: CCOUPLING, level: 300}
  coupling_inductance: {mode: LCOUPLING, level: 5}
commands:
  identify: {query: "*IDN?", answer: "RELAYSET,SIMULATOR"}
  clear: "*CLS"
  configure: ["CONF:MODE {mode}", "SOUR:FREQ {frequency_hz}", "SOUR:LEV {level}"]
  watchdog: "SYST:WDOG {seconds}"
  switch_on: OUTP ON
  switch_off: OUTP OFF
  output: {query: "OUTP?", when_on: 1, when_off: 0}
  start: INIT
  ready: {query: "STAT:READ?", answer: 1}
  error: {query: "SYST:ERR?", answer: 0}
  voltages: FETC:VOLT?
  currents: FETC:CURR?
  frequency: FETC:FREQ?
  distortion: FETC:THD?
