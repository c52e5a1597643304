(** An injective map that turns sums into products, on any ordered field R.

    Coq's real numbers rest on axioms, so their exponential cannot serve as an example of the
    theorems on continuous time. This file builds one that does: the formal sums of terms a e^t
    with a and t in R form an integral domain, and t goes to e^t in its field of fractions. *)

Set Warnings "-notation-overridden,-ambiguous-paths".
From mathcomp Require Import all_ssreflect ssralg zmodp poly polydiv matrix mxalgebra mxpoly.
From mathcomp Require Import ssrnum fraction.
Set Implicit Arguments.
Unset Strict Implicit.
Import Order.Theory GRing.Theory Num.Theory.
Local Open Scope ring_scope.

Local Open Scope quotient_scope.

Section Sums.
Variable R : realFieldType.
Implicit Types (g : R -> R) (s : seq (R * R)) (a t : R).

(** * Lists of terms (a, t), which are equal if each exponent has the same total coefficient *)

Definition apply_terms s g := \sum_(term <- s) term.1 * g term.2.
Definition pulse t u : R := (u == t)%:R.

Lemma by_exponents s g ts : uniq ts -> {subset unzip2 s <= ts} ->
  apply_terms s g = \sum_(t <- ts) apply_terms s (pulse t) * g t.
Proof.
move=> distinct covers; under [RHS]eq_bigr do rewrite mulr_suml.
rewrite exchange_big; apply: eq_big_seq => term listed.
rewrite (bigD1_seq term.2) ?covers ?map_f //= /pulse eqxx mulr1 big1 ?addr0 // => t.
by rewrite eq_sym => /negPf->; rewrite mulr0 mul0r.
Qed.

Definition same_terms s s' :=
  all (fun t => apply_terms s (pulse t) == apply_terms s' (pulse t)) (unzip2 s ++ unzip2 s').

Lemma same_termsP s s' : reflect (apply_terms s =1 apply_terms s') (same_terms s s').
Proof.
apply: (iffP allP) => [same g|same t _]; last by rewrite same.
rewrite !(@by_exponents _ g _ (undup_uniq (unzip2 s ++ unzip2 s'))) => [|t|t];
  try by rewrite mem_undup mem_cat => ->; rewrite ?orbT.
by apply: eq_big_seq => t; rewrite mem_undup => /same/eqP->.
Qed.

Lemma same_terms_equivalence : equiv_class_of same_terms.
Proof.
split=> [s|s s'|s' s s'']; first exact/same_termsP.
  by apply/same_termsP/same_termsP => same g.
by move=> /same_termsP first /same_termsP second; apply/same_termsP => g; rewrite first.
Qed.

Canonical same_terms_relation := EquivRelPack same_terms_equivalence.
Definition sums := {eq_quot same_terms_relation}.
Canonical sums_eqType := [eqType of sums].
Canonical sums_choiceType := [choiceType of sums].
Implicit Types x y : sums.

(** * The ring. A sum is known by what it gives when each e^t is replaced by a number g(t). *)

Definition of_terms s : sums := \pi_{eq_quot same_terms_relation} s.
Definition terms_of x : seq (R * R) := repr (x : {eq_quot same_terms_relation}).
Definition value x g := apply_terms (terms_of x) g.

Lemma value_terms s g : value (of_terms s) g = apply_terms s g.
Proof. by apply/same_termsP/(eqmodP same_terms_relation); rewrite reprK. Qed.

Lemma value_inj x y : value x =1 value y -> x = y.
Proof. by move/same_termsP/(eqmodP same_terms_relation); rewrite !reprK. Qed.

Lemma eq_value x g g' : g =1 g' -> value x g = value x g'.
Proof. by move=> same; apply: eq_bigr => term _; rewrite same. Qed.

Definition single a t := of_terms [:: (a, t)].
Definition plus x y := of_terms (terms_of x ++ terms_of y).
Definition minus x := of_terms [seq (- u.1, u.2) | u <- terms_of x].
Definition times x y := of_terms [seq (u.1 * v.1, u.2 + v.2) | u <- terms_of x, v <- terms_of y].

Lemma value_single a t g : value (single a t) g = a * g t.
Proof. by rewrite value_terms /apply_terms big_seq1. Qed.

Lemma value_plus x y g : value (plus x y) g = value x g + value y g.
Proof. by rewrite value_terms /apply_terms big_cat. Qed.

Lemma value_minus x g : value (minus x) g = - value x g.
Proof. by rewrite value_terms /apply_terms big_map -sumrN; apply: eq_bigr => u _; apply: mulNr. Qed.

Lemma value_times x y g : value (times x y) g = value x (fun t => value y (fun u => g (t + u))).
Proof.
rewrite value_terms /apply_terms big_allpairs_dep; apply: eq_bigr => u _.
by rewrite mulr_sumr; apply: eq_bigr => v _; rewrite mulrA.
Qed.

Lemma plusA : associative plus.
Proof. by move=> x y z; apply: value_inj => g; rewrite !value_plus addrA. Qed.
Lemma plusC : commutative plus.
Proof. by move=> x y; apply: value_inj => g; rewrite !value_plus addrC. Qed.
Lemma plus0 : left_id (single 0 0) plus.
Proof. by move=> x; apply: value_inj => g; rewrite value_plus value_single mul0r add0r. Qed.
Lemma plusN : left_inverse (single 0 0) minus plus.
Proof.
by move=> x; apply: value_inj => g; rewrite value_plus value_minus value_single mul0r addNr.
Qed.
Canonical sums_zmodType := ZmodType sums (ZmodMixin plusA plusC plus0 plusN).

Lemma timesA : associative times.
Proof.
move=> x y z; apply: value_inj => g; rewrite !value_times; apply: eq_value => t.
by rewrite value_times; do 2!apply: eq_value => ?; rewrite addrA.
Qed.
Lemma timesC : commutative times.
Proof.
move=> x y; apply: value_inj => g; rewrite !value_times /value /apply_terms.
under eq_bigr do rewrite mulr_sumr.
rewrite exchange_big; apply: eq_bigr => v _; rewrite mulr_sumr.
by apply: eq_bigr => u _; rewrite mulrCA addrC.
Qed.
Lemma times1 : left_id (single 1 0) times.
Proof.
move=> x; apply: value_inj => g; rewrite value_times value_single mul1r.
by apply: eq_value => t; rewrite add0r.
Qed.
Lemma timesD : left_distributive times plus.
Proof. by move=> x y z; apply: value_inj => g; rewrite !(value_times, value_plus). Qed.
Lemma single_neq0 : single 1 0 != 0.
Proof.
by apply/eqP => /(congr1 (value^~ (fun=> 1)))/eqP; rewrite !value_single !mulr1 oner_eq0.
Qed.
Canonical sums_ringType := RingType sums (ComRingMixin timesA timesC times1 timesD single_neq0).
Canonical sums_comRingType := ComRingType sums timesC.

Lemma singleM a b t u : single a t * single b u = single (a * b) (t + u).
Proof. by apply: value_inj => g; rewrite value_times !value_single mulrA. Qed.

(** * It has no zero divisors, since the extreme terms of a product cannot cancel *)

Definition part x t := value x (pulse t).
Definition exponents x := [seq t <- undup (unzip2 (terms_of x)) | part x t != 0].

Lemma in_exponents x t : (t \in exponents x) = (part x t != 0).
Proof.
rewrite mem_filter mem_undup andb_idr //; apply: contraR => absent.
apply/eqP/big1_seq => u /= listed.
by rewrite /pulse; case: eqP absent => [<-|]; rewrite ?map_f ?mulr0.
Qed.

Lemma value_parts x g : value x g = \sum_(t <- exponents x) part x t * g t.
Proof.
rewrite big_filter big_rmcond => [|t /negPn/eqP->]; last exact: mul0r.
by apply: by_exponents (undup_uniq _) _ => t; rewrite mem_undup.
Qed.

Lemma value_one_part x g t : (forall u, part x u != 0 -> u != t -> g u = 0) -> part x t != 0 ->
  value x g = part x t * g t.
Proof.
move=> zero present; rewrite value_parts (bigD1_seq t) ?in_exponents ?filter_uniq ?undup_uniq //=.
by rewrite big1_seq ?addr0 // => u; rewrite in_exponents => /andP[? ?]; rewrite zero ?mulr0.
Qed.

(** t is the largest exponent of x if sign is 1, and the smallest if sign is -1. *)
Definition extreme (sign : R) x t :=
  part x t != 0 /\ forall u, part x u != 0 -> sign * u <= sign * t.

Lemma extreme_exists sign x : x != 0 -> exists t, extreme sign x t.
Proof.
move=> x0; pose above t u := sign * u <= sign * t.
have listed u : (part x u != 0) = (u \in sort above (exponents x)) by rewrite mem_sort in_exponents.
have := sort_sorted (fun t u => le_total (sign * u) (sign * t)) (exponents x); rewrite -/above.
case: sort listed => [|t ts] listed.
  case/eqP: x0; apply: value_inj => g; rewrite value_single mul0r value_parts big1 // => u _.
  by rewrite (eqP (negbFE (listed u))) mul0r.
move/(order_path_min (fun _ _ _ first second => le_trans second first))/allP => top.
by exists t; split=> [|u]; rewrite listed ?mem_head // => /predU1P[->|/top].
Qed.

Lemma extreme_product sign x y t u : sign != 0 -> extreme sign x t -> extreme sign y u ->
  part (x * y) (t + u) != 0.
Proof.
move=> sign0 [in_x top_x] [in_y top_y]; rewrite /part value_times (value_one_part _ in_x).
  by rewrite mulf_neq0 // (@eq_value _ _ (pulse u)) // => v; rewrite /pulse (inj_eq (addrI t)).
move=> t' /top_x below other; rewrite value_parts big1_seq // => u' /=.
rewrite in_exponents => /top_y lower.
rewrite /pulse -(inj_eq (mulfI sign0)) !mulrDr lt_eqF ?mulr0 //.
by rewrite ltr_le_add // lt_neqAle (inj_eq (mulfI sign0)) other.
Qed.

Lemma times_eq0 x y : x * y = 0 -> (x == 0) || (y == 0).
Proof.
apply: contra_eqT => /norP[/(extreme_exists 1)[t top_x] /(extreme_exists 1)[u top_y]].
apply: contra_neq (extreme_product (oner_neq0 _) top_x top_y) => ->.
by rewrite /part value_single mul0r.
Qed.

(** MathComp also asks which elements have an inverse. They are the single terms. *)
Definition reciprocal x := let t := head 0 (exponents x) in single (part x t)^-1 (- t).
Definition invertible := [pred x | reciprocal x * x == 1].
Definition inverse x := if x \in invertible then reciprocal x else x.

Lemma one_exponent x y t t' : y * x = 1 -> part x t != 0 -> part x t' != 0 -> t <= t'.
Proof.
move=> product in_t in_t'; have /norP[y0 x0] : ~~ ((y == 0) || (x == 0)).
  by apply: contra_eqN product => /orP[] /eqP->; rewrite ?mul0r ?mulr0 eq_sym oner_neq0.
have opposite sign u v : sign != 0 -> extreme sign y u -> extreme sign x v -> u = - v.
  move=> sign0 top_y /(extreme_product sign0 top_y); rewrite product /part value_single mul1r.
  by rewrite pnatr_eq0 eqb0 negbK eq_sym addr_eq0 => /eqP.
have [[u top_y] [v top_x]] := (extreme_exists 1 y0, extreme_exists 1 x0).
have [[u' low_y] [v' low_x]] := (extreme_exists (-1) y0, extreme_exists (-1) x0).
have := top_y.2 _ low_y.1; rewrite (opposite 1 u v) ?oner_neq0 //.
rewrite (opposite (-1) u' v') ?oppr_eq0 ?oner_neq0 // !mul1r ler_opp2 => le_vv'.
move: (top_x.2 _ in_t) (low_x.2 _ in_t'); rewrite !mul1r !mulN1r ler_opp2 => le_tv le_v't'.
exact: le_trans le_tv (le_trans le_vv' le_v't').
Qed.

Lemma invertible_all x y : y * x = 1 -> invertible x.
Proof.
move=> product; have [|u [in_u _]] := @extreme_exists 1 x.
  by apply: contra_eq_neq product => ->; rewrite mulr0 eq_sym oner_neq0.
rewrite /= /reciprocal; set t := head _ _; have in_t : part x t != 0.
  by move: in_u; rewrite -!in_exponents /t; case: exponents => //= v vs; rewrite mem_head.
suff {2}-> : x = single (part x t) t by rewrite singleM mulVf // addNr.
apply: value_inj => g; rewrite value_single (value_one_part _ in_t) // => v in_v.
by rewrite eq_le !(one_exponent product).
Qed.

Lemma inverse_works : {in invertible, left_inverse 1 inverse *%R}.
Proof. by move=> x works; rewrite /inverse works; apply/eqP. Qed.
Lemma inverse_otherwise : {in [predC invertible], inverse =1 id}.
Proof. by move=> x /negPf fails; rewrite /inverse [_ \in _]fails. Qed.
Canonical sums_unitRingType :=
  UnitRingType sums (ComUnitRingMixin inverse_works invertible_all inverse_otherwise).
Canonical sums_comUnitRingType := [comUnitRingType of sums].
Canonical sums_idomainType := IdomainType sums times_eq0.

(** * The constants and the exponentials, in the field of fractions *)

Definition quotients := FracField.frac_fieldType sums_idomainType.
Definition constant_sum a : quotients := FracField.tofrac (single a 0).
Definition formal_exp t : quotients := FracField.tofrac (single 1 t).

Lemma constant_sum_morphism : rmorphism constant_sum.
Proof.
split=> [a b|]; last by split=> [a b|]; rewrite -?tofracM ?singleM ?addr0 -?tofrac1.
rewrite -tofracB; congr FracField.tofrac; apply: value_inj => g.
by rewrite value_plus value_minus !value_single mulrBl.
Qed.

Canonical constant_sum_rmorphism := RMorphism constant_sum_morphism.

Lemma formal_expD t u : formal_exp (t + u) = formal_exp t * formal_exp u.
Proof. by rewrite -tofracM singleM mulr1. Qed.

Lemma formal_exp_inj : injective formal_exp.
Proof.
move=> t u /eqP; rewrite tofrac_eq => /eqP/(congr1 (value^~ id)).
by rewrite !value_single !mul1r.
Qed.

End Sums.
