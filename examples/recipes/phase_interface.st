(* The PLC side of Phaseline's handshake: one instance per phase. Keep the instances retentive. *)
FUNCTION_BLOCK PhaseInterface
VAR_INPUT
    Command : INT;      (* Written by Phaseline, as are the next two. *)
    Sequence : DINT;
    Watchdog : DINT;
    Finished : BOOL;    (* The phase's work is done, and its reports are final. *)
    Settled : BOOL;     (* The logic of the present transient state is done. *)
    Fault : INT;        (* Above 1 while the equipment cannot run. *)
END_VAR
VAR_OUTPUT
    State : INT := 1;   (* Read by Phaseline, as are the next three. *)
    Echo : DINT;
    Failure : INT;
    WatchdogEcho : DINT;
    Starting : BOOL;    (* For one cycle: latch the parameters, and zero the reports. *)
END_VAR
VAR CONSTANT
    IDLE : INT := 1;      RUNNING : INT := 2;    COMPLETE : INT := 3;  PAUSING : INT := 4;
    PAUSED : INT := 5;    HOLDING : INT := 6;    HELD : INT := 7;      RESTARTING : INT := 8;
    STOPPING : INT := 9;  STOPPED : INT := 10;   ABORTING : INT := 11; ABORTED : INT := 12;
END_VAR
VAR
    Awake : BOOL;
    UnderWay : BOOL;
    Silence : TON;
END_VAR

(* After a cold start, a command that still stands must not be carried out again. *)
IF NOT Awake THEN
    Echo := Sequence;
    Awake := TRUE;
END_IF;

Starting := FALSE;
UnderWay := State = RUNNING OR State = PAUSING OR State = PAUSED OR State = RESTARTING;
Silence(IN := UnderWay AND Watchdog = WatchdogEcho AND Sequence = Echo, PT := T#10s);
WatchdogEcho := Watchdog;

IF Sequence <> Echo THEN
    CASE Command OF
        1: IF State = IDLE THEN State := RUNNING; Starting := TRUE; Failure := 0; END_IF;
        2: IF State = RUNNING THEN State := PAUSING; END_IF;
        3: IF State = PAUSED THEN State := RUNNING; END_IF;
        4: IF UnderWay THEN State := HOLDING; END_IF;
        5: IF State = HELD THEN State := RESTARTING; Failure := 0; END_IF;
        6: IF UnderWay OR State = HOLDING OR State = HELD THEN State := STOPPING; END_IF;
        7: IF State <> IDLE AND State <> COMPLETE AND State <> ABORTED THEN State := ABORTING; END_IF;
        8: IF State = COMPLETE OR State = STOPPED OR State = ABORTED THEN State := IDLE; END_IF;
    END_CASE;
    Echo := Sequence;
ELSIF UnderWay AND (Silence.Q OR Fault > 1) THEN
    State := HOLDING;
    Failure := MAX(Fault, 1);
ELSIF State = RUNNING AND Finished THEN
    State := COMPLETE;
ELSIF Settled THEN
    IF State = RESTARTING THEN
        State := RUNNING;
    ELSIF State = PAUSING OR State = HOLDING OR State = STOPPING OR State = ABORTING THEN
        State := State + 1;
    END_IF;
END_IF;
END_FUNCTION_BLOCK

(* A dosing phase. A restart goes on from what has been dosed. *)
PROGRAM Dosing
VAR
    Command, State, Failure : INT;
    Sequence, Echo, Watchdog, WatchdogEcho : DINT;
    Amount, Dosed, Target : REAL;
    Valve : BOOL;
    Phase : PhaseInterface;
END_VAR

Phase(Command := Command, Sequence := Sequence, Watchdog := Watchdog,
      Finished := Dosed >= Target, Settled := NOT Valve, Fault := 0);
IF Phase.Starting THEN
    Target := Amount;
    Dosed := 0.0;
END_IF;
Valve := Phase.State = 2 AND Dosed < Target;
IF Valve THEN
    Dosed := MIN(Dosed + 1.0, Target);  (* In a plant: the flow meter's count. *)
END_IF;

State := Phase.State;
Echo := Phase.Echo;
Failure := Phase.Failure;
WatchdogEcho := Phase.WatchdogEcho;
END_PROGRAM
