# The simulated tester over Modbus TCP. Copy this file to describe another tester.
format: relayset-tester/1
driver: modbus
name: Simulated tester (Modbus TCP)
min_frequency_hz: 40
max_frequency_hz: 70
timeout_s: 2
measure_s: 30
ramp_s: 1
watchdog_s: 10
phasors: rectangular
accuracy: {u_pct: 0.05, u_deg: 0.02, i_pct: 0.05, i_deg: 0.02}
word_order: big
tests: # level is in amperes with the far end shorted, and in volts with it open
  positive_short: {mode: 1, level: 5}
  positive_open: {mode: 2, level: 300}
  zero_short: {mode: 3, level: 5}
  zero_open: {mode: 4, level: 300}
  double_positive_short: {mode: 5, level: 5}
  double_positive_open: {mode: 6, level: 300}
  double_zero_short: {mode: 7, level: 5}
  double_zero_open: {mode: 8, level: 300}
  coupling_capacitance: {mode: 9, level: 300}
  coupling_inductance: {mode: 10, level: 5}
registers: # addresses count from 0
  identify: {table: input, address: 0, value: 1583}
  clear: {table: coil, address: 2, value: 1}
  mode: {address: 0}
  set_frequency: {address: 1, scale: 0.01}
  level: {address: 2, type: float32}
  watchdog: {address: 4}
  switch_on: {table: coil, address: 0, value: 1}
  switch_off: {table: coil, address: 0, value: 0}
  output: {table: discrete, address: 0, when_on: 1, when_off: 0}
  start: {table: coil, address: 1, value: 1}
  ready: {table: discrete, address: 1, value: 1}
  error: {table: input, address: 1, value: 0}
  voltages: {table: input, address: 10, type: float32}
  currents: {table: input, address: 22, type: float32}
  frequency: {table: input, address: 2, type: uint32, scale: 0.001}
  distortion: {table: input, address: 4, scale: 0.01}
