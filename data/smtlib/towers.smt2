; Bounded model checking: can two moves, or three, turn a stack of three blocks upside down on the right?
(declare-datatype Block ((a) (b) (c)))
(declare-datatype Stack ((empty) (on (top Block) (rest Stack))))
(declare-datatype State ((state (left Stack) (right Stack))))
(define-fun moves ((from Stack) (to Stack) (new-from Stack) (new-to Stack)) Bool
  (and ((_ is on) from) (= new-from (rest from)) (= new-to (on (top from) to))))
(define-fun step ((now State) (next State)) Bool
  (or (moves (left now) (right now) (left next) (right next))
      (moves (right now) (left now) (right next) (left next))))
(define-const goal State (state empty (on c (on b (on a empty)))))
(declare-const s1 State)
(declare-const s2 State)
(assert (step (state (on a (on b (on c empty))) empty) s1))
(assert (step s1 s2))
(check-sat-assuming ((= s2 goal)))
(check-sat-assuming ((step s2 goal)))
