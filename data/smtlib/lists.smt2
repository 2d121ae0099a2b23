(declare-datatypes ((Nat 0) (List 1)) (
  ((zero) (succ (pred Nat)))
  (par (T) ((nil) (cons (head T) (tail (List T)))))))
(declare-const xs (List Nat))

; A list of one number, which is neither zero nor above one.
(assert (match xs ((nil false) ((cons n rest) (and (distinct n zero) ((_ is nil) rest))))))
(assert (forall ((m Nat)) (distinct (head xs) (succ (succ m)))))
(check-sat)

(assert (not (= (head xs) (succ zero))))
(check-sat)
