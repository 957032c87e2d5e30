(* The standard function blocks. A timer looks at the clock only while it runs, so that a program whose
   timers are at rest can sleep. *)

FUNCTION_BLOCK SR
VAR_INPUT S1, R : BOOL; END_VAR
VAR_OUTPUT Q1 : BOOL; END_VAR
Q1 := S1 OR (NOT R AND Q1);
END_FUNCTION_BLOCK

FUNCTION_BLOCK RS
VAR_INPUT S, R1 : BOOL; END_VAR
VAR_OUTPUT Q1 : BOOL; END_VAR
Q1 := NOT R1 AND (S OR Q1);
END_FUNCTION_BLOCK

FUNCTION_BLOCK SEMA
VAR_INPUT CLAIM, RELEASE : BOOL; END_VAR
VAR_OUTPUT BUSY : BOOL; END_VAR
VAR Taken : BOOL; END_VAR
BUSY := Taken AND (CLAIM OR NOT RELEASE);
Taken := CLAIM OR BUSY;
END_FUNCTION_BLOCK

FUNCTION_BLOCK R_TRIG
VAR_INPUT CLK : BOOL; END_VAR
VAR_OUTPUT Q : BOOL; END_VAR
VAR Before : BOOL; END_VAR
Q := CLK AND NOT Before;
Before := CLK;
END_FUNCTION_BLOCK

FUNCTION_BLOCK F_TRIG
VAR_INPUT CLK : BOOL; END_VAR
VAR_OUTPUT Q : BOOL; END_VAR
VAR Before : BOOL := TRUE; END_VAR (* By the standard, a first call with FALSE is an edge. *)
Q := Before AND NOT CLK;
Before := CLK;
END_FUNCTION_BLOCK

(* A counter stops at the end of its type, where one more would wrap. *)
FUNCTION_BLOCK CTU
VAR_INPUT CU, R : BOOL; PV : INT; END_VAR
VAR_OUTPUT Q : BOOL; CV : INT; END_VAR
VAR Before : BOOL; END_VAR
IF R THEN CV := 0;
ELSIF CU AND NOT Before AND CV + 1 > CV THEN CV := CV + 1;
END_IF
Before := CU;
Q := CV >= PV;
END_FUNCTION_BLOCK

FUNCTION_BLOCK CTD
VAR_INPUT CD, LD : BOOL; PV : INT; END_VAR
VAR_OUTPUT Q : BOOL; CV : INT; END_VAR
VAR Before : BOOL; END_VAR
IF LD THEN CV := PV;
ELSIF CD AND NOT Before AND CV > 0 THEN CV := CV - 1;
END_IF
Before := CD;
Q := CV <= 0;
END_FUNCTION_BLOCK

FUNCTION_BLOCK CTUD
VAR_INPUT CU, CD, R, LD : BOOL; PV : INT; END_VAR
VAR_OUTPUT QU, QD : BOOL; CV : INT; END_VAR
VAR UpBefore, DownBefore : BOOL; END_VAR
IF R THEN CV := 0;
ELSIF LD THEN CV := PV;
ELSIF CU > UpBefore AND CD <= DownBefore AND CV + 1 > CV THEN CV := CV + 1;
ELSIF CD > DownBefore AND CU <= UpBefore AND CV > 0 THEN CV := CV - 1;
END_IF
UpBefore := CU;
DownBefore := CD;
QU := CV >= PV;
QD := CV <= 0;
END_FUNCTION_BLOCK

FUNCTION_BLOCK TON
VAR_INPUT IN : BOOL; PT : TIME; END_VAR
VAR_OUTPUT Q : BOOL; ET : TIME; END_VAR
VAR Before : BOOL; Start : TIME; END_VAR
IF NOT IN THEN
  Q := FALSE;
  ET := T#0s;
ELSIF NOT Q THEN
  IF NOT Before THEN Start := TIME(); END_IF
  ET := LIMIT(T#0s, TIME() - Start, PT);
  Q := Before AND ET >= PT;
END_IF
Before := IN;
END_FUNCTION_BLOCK

FUNCTION_BLOCK TOF
VAR_INPUT IN : BOOL; PT : TIME; END_VAR
VAR_OUTPUT Q : BOOL; ET : TIME; END_VAR
VAR Before : BOOL; Start : TIME; END_VAR
IF IN THEN
  Q := TRUE;
  ET := T#0s;
ELSIF Q THEN
  IF Before THEN Start := TIME(); END_IF
  ET := LIMIT(T#0s, TIME() - Start, PT);
  Q := Before OR ET < PT;
END_IF
Before := IN;
END_FUNCTION_BLOCK

FUNCTION_BLOCK TP
VAR_INPUT IN : BOOL; PT : TIME; END_VAR
VAR_OUTPUT Q : BOOL; ET : TIME; END_VAR
VAR Before : BOOL; Start : TIME; END_VAR
IF IN AND NOT Before AND NOT Q THEN
  Start := TIME();
  Q := TRUE;
ELSIF Q THEN
  ET := LIMIT(T#0s, TIME() - Start, PT);
  Q := ET < PT;
END_IF
IF NOT Q AND NOT IN THEN ET := T#0s; END_IF
Before := IN;
END_FUNCTION_BLOCK

FUNCTION_BLOCK HYSTERESIS
VAR_INPUT XIN1, XIN2, EPS : REAL; END_VAR
VAR_OUTPUT Q : BOOL; END_VAR
Q := XIN1 > XIN2 + EPS OR (Q AND XIN1 >= XIN2 - EPS);
END_FUNCTION_BLOCK

(* A controller in the ideal form: OUT = KP * (error + integral / TI - TD * slope of PV).
   It measures the time between its calls itself. A negative KP acts in reverse, as for cooling. *)
FUNCTION_BLOCK PID
VAR_INPUT
  AUTO : BOOL := TRUE;
  PV, SP : REAL;
  KP : REAL := 1.0;
  TI, TD : TIME;
  MANUAL : REAL;
  OUT_MIN : REAL;
  OUT_MAX : REAL := 100.0;
END_VAR
VAR_OUTPUT OUT, ERROR : REAL; LIMITED : BOOL; END_VAR
VAR Called : BOOL; LastCall : TIME; LastPV, Integral, Slope, Elapsed, Direct, Wanted : LREAL; END_VAR
Elapsed := SEL(Called, 0.0, TIME_TO_LREAL(MAX(TIME() - LastCall, T#0s)));
ERROR := SP - PV;
(* The slope is that of PV, so a new set point gives no kick, and is filtered over TD / 10. *)
IF TD <= T#0s THEN
  Slope := 0.0;
ELSIF Elapsed > 0.0 THEN
  Slope := (Slope * TIME_TO_LREAL(TD) / 10.0 + PV - LastPV) / (TIME_TO_LREAL(TD) / 10.0 + Elapsed);
END_IF
Direct := KP * (ERROR - TIME_TO_LREAL(TD) * Slope);
IF AUTO THEN
  Wanted := Direct + Integral;
  IF TI > T#0s THEN
    (* The integral grows only as far as the output can follow. *)
    Integral := LIMIT(MIN(Integral, OUT_MIN - Direct),
                      Integral + KP * ERROR * Elapsed / TIME_TO_LREAL(TI),
                      MAX(Integral, OUT_MAX - Direct));
    Wanted := Direct + Integral;
  END_IF
  OUT := LIMIT(OUT_MIN, Wanted, OUT_MAX);
ELSE
  (* The integral tracks the manual value, so the change to automatic makes no bump. *)
  Wanted := MANUAL;
  OUT := LIMIT(OUT_MIN, MANUAL, OUT_MAX);
  Integral := SEL(TI > T#0s, 0.0, OUT - Direct);
END_IF
LIMITED := Wanted <= OUT_MIN OR Wanted >= OUT_MAX;
Called := TRUE;
LastCall := TIME();
LastPV := PV;
END_FUNCTION_BLOCK
