(* Fills a tank between two levels, and counts the pump's starts. *)
PROGRAM Pump
VAR_INPUT
  Level : REAL; (* in %, at 20 °C *)
END_VAR
VAR_OUTPUT
  Run : BOOL;
END_VAR
VAR
  Low : TON;
END_VAR
VAR RETAIN
  Starts : UDINT;
END_VAR
Low(IN := Level < 20.0, PT := T#2s);
IF Level >= 80.0 THEN
  Run := FALSE;
ELSIF Low.Q AND NOT Run THEN
  Run := TRUE;
  Starts := Starts + 1;
END_IF;
END_PROGRAM
