(** Certificates: tests on lists of fractions that Coq can run, and proofs of what they imply.

    The fractions are those of Coq's standard library, on binary integers, so no axiom about machine
    words is needed. They are read in any [numFieldType]: the rationals, the reals, the complex
    numbers. To understand a certificate's theorem, read as far as "Arithmetic". *)

Set Warnings "-notation-overridden,-ambiguous-paths".
From Coq Require Import ZArith Zpow_facts QArith Lia.
From mathcomp Require Import all_ssreflect ssralg zmodp poly polydiv matrix mxalgebra mxpoly.
From mathcomp Require Import ssrnum ssrint.
From Lapspec Require Import Recurrences Networks.
Set Implicit Arguments.
Unset Strict Implicit.
Import GRing.Theory Num.Theory.
Delimit Scope Z_scope with ZZ.
Local Close Scope Q_scope.
Local Open Scope ring_scope.
Notation "a # b" := (Qmake a b) : ring_scope.

(** * What the data mean *)

(** An edge adds its strength to the entry (source, target) of the adjacency matrix. *)
Record edge := Edge { source : nat; target : nat; strength : Q }.
Arguments Edge (_ _)%N _%Q.
Inductive matrix_kind := Adjacency | Laplacian | Walk.
Inductive dynamics := Integrators | Step of Q | Derivatives | Affine of Q & Q.

(** An integer in any ring, and an entry of a list, which is 0 past its end. *)
Definition integer (R : ringType) (z : Z) : R := (Z.to_nat z)%:R - (Z.to_nat (Z.opp z))%:R.
Definition entry (s : seq Q) k := nth (0 # 1) s k.

Section Meaning.
Variable F : numFieldType.

Definition number (q : Q) : F := integer F (Qnum q) / integer F (Zpos (Qden q)).
Definition terms s k := number (entry s k).
Definition row_of n s : 'rV[F]_n := \row_i terms s i.
Definition column_of n s : 'cV[F]_n := \col_i terms s i.

(** The coefficients are listed from the constant term up. *)
Definition polynomial_of s : {poly F} := \poly_(i < size s) terms s i.

Definition adjacency n (edges : seq edge) : 'M[F]_n :=
  \matrix_(i, j) \sum_(e <- edges | (source e == i) && (target e == j)) number (strength e).

Definition matrix_of kind n edges := let G := adjacency n edges in
  match kind with Adjacency => G | Laplacian => laplacian G | Walk => walk G end.

(** The matrix B of the samples c B^k x. For dx/dt = -Mx they are the derivatives at t = 0. *)
Definition transition model n (M : 'M[F]_n) :=
  match model with
  | Integrators => M | Step e => 1%:M - number e *: M | Derivatives => - M
  | Affine a b => number a *: M + (number b)%:M
  end.

(** The samples are the first outputs c B^k x. *)
Definition produces n (B : 'M[F]_n) c x samples :=
  forall k, (k < size samples)%N -> moments B c x k = terms samples k.

End Meaning.

(** * Arithmetic

    Greatest common divisors are slow, so a list is put over one denominator and kept there. *)

Definition is_zero q := Z.eqb (Qnum q) 0%ZZ.
Definition add a b :=
  if is_zero a then b else if is_zero b then a
  else if Pos.eqb (Qden a) (Qden b) then Z.add (Qnum a) (Qnum b) # Qden a else Qplus a b.
Definition mul a b := if is_zero a then 0 # 1 else Qmult a b.
Definition total n (f : nat -> Q) := foldr (fun i => add (f i)) (0 # 1) (iota 0 n).
Fixpoint dot u v := if (u, v) is (a :: u', b :: v') then add (mul a b) (dot u' v') else 0 # 1.

Definition lcm d e := if Pos.eqb d e then d else Z.to_pos (Z.lcm (Zpos d) (Zpos e)).
Definition denominator s := foldr (fun q => lcm (Qden q)) 1%positive s.
Definition over d q :=
  if Pos.eqb (Qden q) d then q
  else if Z.div_eucl (Zpos d) (Zpos (Qden q)) is (k, Z0) then Z.mul (Qnum q) k # d else q.
Definition cleared s := map (over (denominator s)) s.
Definition same u v := all2 Qeq_bool u v.

(** * The tests *)

Definition adjacency_entry edges i j :=
  foldr add (0 # 1) [seq strength e | e <- edges & (source e == i) && (target e == j)].

Definition matrix_row kind n edges i :=
  let G := mkseq (adjacency_entry edges i) n in let degree := total n (entry G) in
  mkseq (fun j => Qred match kind with
    | Adjacency => entry G j
    | Laplacian => add (if i == j then degree else 0 # 1) (Qopp (entry G j))
    | Walk => mul (entry G j) (Qinv degree)
    end) n.

Definition matrix_rows kind n edges :=
  let rows := mkseq (matrix_row kind n edges) n in
  map (map (over (denominator (flatten rows)))) rows.

Fixpoint simulate rows c x N :=
  if N is N'.+1 then dot c x :: simulate rows c [seq dot row x | row <- rows] N' else [::].

(** The first N of the a y_(k+1) + b y_k. *)
Fixpoint combine a b y N :=
  if N is N'.+1 then add (mul a (entry y 1)) (mul b (entry y 0)) :: combine a b (behead y) N'
  else [::].

(** From the first N outputs of B to those of aB + bI. *)
Fixpoint convert a b y N :=
  if N is N'.+1 then entry y 0 :: convert a b (combine a b y N') N' else [::].

Definition converted (a b : Q) y :=
  let d := denominator [:: a; b] in convert (over d a) (over d b) (cleared y) (size y).

(** B = slope M + offset I. *)
Definition slope model :=
  match model with
  | Integrators => 1 # 1 | Step e => Qopp e | Derivatives => (-1) # 1 | Affine a _ => a
  end.
Definition offset model := match model with Step _ => 1 # 1 | Affine _ b => b | _ => 0 # 1 end.

Definition moments_from model y :=
  converted (Qinv (slope model)) (Qopp (mul (Qinv (slope model)) (offset model))) y.
Definition samples_from model m := converted (slope model) (offset model) m.

Definition test_network model kind n edges c x y :=
  let m := simulate (matrix_rows kind n edges) (cleared c) (cleared x) (size y) in
  (size c <= n)%N && same (samples_from model m) y.

(** The Hankel matrix of m has the given inverse modulo a small prime. Its entries are put over one
    denominator d, so the inverse is divided by d. No proof relies on the modulus being prime. *)
Definition test_regular m r (modulus : Z) (inverse : seq (seq Z)) :=
  let d := denominator m in let tops := map (over d) m in
  let residues := [seq Z.modulo (Qnum q) modulus | q <- tops] in
  let scale := Zpow_mod (Z.modulo (Zpos d) modulus) (Z.sub modulus 2) modulus in
  let inverse := map (map (fun z => Z.modulo (Z.mul scale z) modulus)) inverse in
  let product i j := foldr (fun k =>
    Z.add (Z.mul (nth Z0 residues (i + k)) (nth Z0 (nth [::] inverse k) j))) Z0 (iota 0 r) in
  [&& Z.ltb 1 modulus, all (fun q => Pos.eqb (Qden q) d) tops
    & all (fun i => all (fun j => Z.eqb (Z.modulo (product i j) modulus) (Z.of_nat (i == j)))
        (iota 0 r)) (iota 0 r)].

Definition test_fit m p r modulus inverse :=
  let p' := cleared p in let m' := cleared m in
  [&& size p == r.+1, Qeq_bool (entry p r) (1 # 1), (2 * r <= size m)%N,
      all (fun k => is_zero (dot p' (drop k m'))) (iota 0 (size m - r))
    & test_regular m r modulus inverse].

Definition test_samples model y p r modulus inverse :=
  let m := moments_from model y in
  [&& ~~ is_zero (slope model), same (samples_from model m) y & test_fit m p r modulus inverse].

(** * Integers in any ring *)

Section Integers.
Variable R : ringType.

Lemma integer_sub a b : integer R (Z.sub (Z.of_nat a) (Z.of_nat b)) = a%:R - b%:R.
Proof.
apply/eqP; rewrite subr_eq addrAC eq_sym subr_eq -!natrD; apply/eqP; congr _%:R.
by rewrite -!plusE; lia.
Qed.

Lemma difference z : exists a b, z = Z.sub (Z.of_nat a) (Z.of_nat b).
Proof. by exists (Z.to_nat z), (Z.to_nat (Z.opp z)); lia. Qed.

Lemma integer_nat a : integer R (Z.of_nat a) = a%:R.
Proof. by rewrite -[RHS]subr0 -(integer_sub a 0) Z.sub_0_r. Qed.

Lemma integer0 : integer R Z0 = 0. Proof. exact: (integer_nat 0). Qed.

Lemma integerN u : integer R (Z.opp u) = - integer R u.
Proof. by rewrite /integer Z.opp_involutive opprB. Qed.

Lemma integerD u v : integer R (Z.add u v) = integer R u + integer R v.
Proof.
have [[a [b ->]] [c [d ->]]] := (difference u, difference v).
by rewrite !integer_sub addrACA -opprD -!natrD -integer_sub -!plusE; congr integer; lia.
Qed.

Lemma integerM u v : integer R (Z.mul u v) = integer R u * integer R v.
Proof.
have [[a [b ->]] [c [d ->]]] := (difference u, difference v).
rewrite !integer_sub mulrBl !mulrBr -!natrM -!integer_sub -integerN -integerD -!multE.
by congr integer; lia.
Qed.

Lemma integer_mod u l : integer R l = 0 -> integer R (Z.modulo u l) = integer R u.
Proof. by move=> l0; rewrite {2}(Z_div_mod_eq_full u l) integerD integerM l0 mul0r add0r. Qed.

Lemma integer_total r f :
  integer R (foldr (fun k => Z.add (f k)) Z0 (iota 0 r)) = \sum_(k < r) integer R (f k).
Proof.
rewrite -(big_mkord xpredT (fun k => integer R (f k))) /index_iota subn0.
by elim: (iota 0 r) => [|k s IH]; rewrite ?big_nil ?integer0 // big_cons -IH -integerD.
Qed.

Lemma integer_int z : (integer [ringType of int] z)%:~R = integer R z.
Proof. by rewrite rmorphB !rmorph_nat. Qed.

End Integers.

(** * The tests are sound *)

Section Soundness.
Variable F : numFieldType.
Local Notation number := (number F).
Local Notation terms := (terms F).

Lemma positive_neq0 d : integer F (Zpos d) != 0.
Proof. by rewrite -positive_nat_Z integer_nat pnatr_eq0; apply/eqP; lia. Qed.

Lemma number_whole z : number (z # 1) = integer F z.
Proof. by rewrite /number (integer_nat F 1) divr1. Qed.

Lemma number0 : number (0 # 1) = 0. Proof. by rewrite number_whole integer0. Qed.
Lemma number1 : number (1 # 1) = 1. Proof. by rewrite number_whole (integer_nat F 1). Qed.

Lemma number_eq a b : Qeq a b -> number a = number b.
Proof.
by rewrite /Qeq => eq_ab; apply/eqP; rewrite eqr_div ?positive_neq0 // -!integerM eq_ab.
Qed.

Lemma number_eqb a b : Qeq_bool a b -> number a = number b.
Proof. by move/Qeq_bool_iff/number_eq. Qed.

Lemma number_zero q : (number q == 0) = is_zero q.
Proof.
rewrite mulf_eq0 invr_eq0 (negPf (positive_neq0 _)) orbF /is_zero.
case: (Qnum q) => [|d|d]; first by rewrite integer0 eqxx.
  by rewrite (negPf (positive_neq0 d)).
by rewrite (integerN F (Zpos d)) oppr_eq0 (negPf (positive_neq0 d)).
Qed.

Lemma numberN a : number (Qopp a) = - number a.
Proof. by rewrite /number /= integerN mulNr. Qed.

Lemma numberV a : number (Qinv a) = (number a)^-1.
Proof.
rewrite [in RHS]/number invf_div; case: a => -[|u|u] d //.
  by rewrite [LHS]number0 integer0 invr0 mulr0.
by rewrite /number /= (integerN F (Zpos d)) (integerN F (Zpos u)) invrN mulrN mulNr.
Qed.

Lemma numberM a b : number (mul a b) = number a * number b.
Proof.
rewrite /mul -number_zero; case: eqP => [->|_]; first by rewrite number0 mul0r.
by rewrite mulf_div -!integerM.
Qed.

Lemma numberD a b : number (add a b) = number a + number b.
Proof.
rewrite /add -!number_zero; case: eqP => [->|_]; first by rewrite add0r.
case: eqP => [->|_]; first by rewrite addr0.
case: Pos.eqb_spec => [eq_d|_]; first by rewrite /number /= integerD mulrDl eq_d.
by rewrite addf_div ?positive_neq0 // -!integerM -integerD.
Qed.

Lemma number_over d q : number (over d q) = number q.
Proof.
rewrite /over; case: ifP => // _; have := Z.div_eucl_eq (Zpos d) (Zpos (Qden q)).
by case: Z.div_eucl => k [] // eq_d; apply: number_eq; rewrite /Qeq /= eq_d //; lia.
Qed.

Lemma terms_over d s k : terms (map (over d) s) k = terms s k.
Proof. by elim: s k => [|a s IH] [|k] //; [apply: number_over | apply: IH]. Qed.

Lemma terms_mkseq f n k : (k < n)%N -> terms (mkseq f n) k = number (f k).
Proof. by move=> lt_kn; rewrite /terms /entry nth_mkseq. Qed.

Lemma same_terms u v : same u v -> terms u =1 terms v.
Proof. by elim: u v => [|a u IH] [|b v] //= /andP[/number_eqb eq_ab /IH eq_uv] []. Qed.

Lemma number_total n f : number (total n f) = \sum_(i < n) number (f i).
Proof.
rewrite -(big_mkord xpredT (fun i => number (f i))) /index_iota subn0 /total.
by elim: (iota 0 n) => [|i s IH]; rewrite ?big_nil ?number0 // big_cons -IH -numberD.
Qed.

Lemma number_dot n u v : (size u <= n)%N -> number (dot u v) = \sum_(i < n) terms u i * terms v i.
Proof.
have nil k : terms [::] k = 0 by rewrite /terms /entry nth_nil number0.
elim: u v n => [|a u IH] v n; first by rewrite big1 ?number0 // => i _; rewrite nil mul0r.
case: v => [|b v]; first by rewrite big1 ?number0 // => i _; rewrite nil mulr0.
by case: n => // n su; rewrite big_ord_recl numberD numberM (IH v n).
Qed.

Lemma matrix_row_sound kind n edges (i j : 'I_n) :
  terms (matrix_row kind n edges i) j = matrix_of F kind n edges i j.
Proof.
rewrite /matrix_row /matrix_of; set G := mkseq (adjacency_entry _ _) n.
have eq_G (k : 'I_n) : number (entry G k) = adjacency F n edges i k.
  rewrite [LHS]terms_mkseq // mxE -big_filter /adjacency_entry.
  by elim: (filter _ _) => [|e s IH]; rewrite ?big_nil ?number0 // big_cons -IH -numberD.
have eq_D : number (total n (entry G)) = degree (adjacency F n edges) i.
  by rewrite number_total; apply: eq_bigr.
rewrite terms_mkseq // (number_eq (Qred_correct _)).
move: (adjacency _ _ _) eq_G eq_D => A eq_G eq_D; case: kind => //.
  by rewrite numberD numberN eq_G !mxE -val_eqE /=; case: eqP; rewrite ?number0 ?eq_D.
by rewrite numberM numberV eq_G eq_D mxE.
Qed.

Lemma moments_next n (M : 'M[F]_n) c x k : moments M c (M *m x) k = moments M c x k.+1.
Proof. by rewrite /moments /state iterSr. Qed.

Lemma simulate_sound kind n edges c x N : (size c <= n)%N ->
  produces (matrix_of F kind n edges) (row_of F n c) (column_of F n x)
    (simulate (matrix_rows kind n edges) c x N).
Proof.
move=> sc; elim: N x => // N IH x [_|k /IH].
  by rewrite [RHS](number_dot _ sc) /moments mxE; apply: eq_bigr => i _; rewrite !mxE.
move=> next; rewrite -moments_next -[RHS]next; congr moments; apply/colP => i.
rewrite !mxE /terms /entry -map_comp (nth_map [::]) ?size_mkseq // nth_mkseq //=.
rewrite (@number_dot n) ?size_map ?size_iota //.
by apply: eq_bigr => j _; rewrite terms_over matrix_row_sound mxE.
Qed.

Lemma terms_combine a b y N k : (k < N)%N ->
  terms (combine a b y N) k = number a * terms y k.+1 + number b * terms y k.
Proof.
elim: N y k => // N IH y [_|k /(IH (behead y))]; first by rewrite -!numberM -numberD.
by rewrite /terms /entry !nth_behead.
Qed.

Lemma size_convert a b y N : size (convert a b y N) = N.
Proof. by elim: N y => //= N IH y; rewrite IH. Qed.

Lemma convert_sound n (B : 'M[F]_n) c x a b y N :
  (forall k, (k < N)%N -> moments B c x k = terms y k) ->
  produces (number a *: B + (number b)%:M) c x (convert a b y N).
Proof.
elim: N x y => // N IH x y out [_|k lt_k]; first exact: (out 0%N).
rewrite -moments_next; apply: IH lt_k => j lt_j.
rewrite terms_combine // -!out ?(leqW lt_j) // /moments.
have -> : state B ((number a *: B + (number b)%:M) *m x) j =
          number a *: state B x j.+1 + number b *: state B x j.
  elim: j {lt_j} => [|j /= ->]; first by rewrite /= mulmxDl mul_scalar_mx scalemxAl.
  by rewrite mulmxDr !scalemxAr.
by rewrite mulmxDr -!scalemxAr !mxE.
Qed.

Lemma converted_sound n (B : 'M[F]_n) c x a b y :
  produces B c x y -> produces (number a *: B + (number b)%:M) c x (converted a b y).
Proof.
move=> out; rewrite /converted; move: (denominator _) => d.
rewrite -(number_over d a) -(number_over d b).
by apply: convert_sound => k /out->; rewrite terms_over.
Qed.

Lemma transitionE model n (M : 'M[F]_n) :
  transition model M = number (slope model) *: M + (number (offset model))%:M.
Proof.
case: model => [|e||//] /=; rewrite ?(numberN (1 # 1)) ?numberN ?number1 ?number0 ?raddf0 ?addr0.
- by rewrite scale1r.
- by rewrite scaleNr addrC.
- by rewrite scaleN1r.
Qed.

Lemma samples_sound model n (M : 'M[F]_n) c x m y :
  same (samples_from model m) y -> produces M c x m -> produces (transition model M) c x y.
Proof.
move=> eq_y /(converted_sound (a := slope model) (b := offset model)) out k lt_k.
rewrite transitionE -(same_terms eq_y); apply: out.
by move: eq_y; rewrite /same all2E => /andP[/eqP->].
Qed.

Lemma moments_sound model n (M : 'M[F]_n) c x y : ~~ is_zero (slope model) ->
  produces (transition model M) c x y -> produces M c x (moments_from model y).
Proof.
rewrite -number_zero /moments_from => a0; set a := Qinv _; set b := Qopp _.
move/(converted_sound (a := a) (b := b)); rewrite numberN numberM numberV transitionE.
by rewrite scalerDr scalerK // scale_scalar_mx raddfN addrK.
Qed.

Lemma regular_sound m r modulus inverse :
  test_regular m r modulus inverse -> hankel (terms m) r \in unitmx.
Proof.
rewrite /test_regular; move: (denominator m) => d; set tops := map (over d) m.
move: (map _ inverse) => {}inverse.
case/and3P => /Z.ltb_lt large common /allP product.
pose H := \matrix_(i < r, j < r) integer [ringType of int] (Qnum (entry tops (i + j))).
have -> : hankel (terms m) r = (integer F (Zpos d))^-1 *: map_mx intr H.
  apply/matrixP => i j; rewrite !mxE integer_int -(terms_over d) -/tops mulrC /terms /entry.
  have [lt_k|/(nth_default _)->] := ltnP (i + j) (size tops).
    by move/(all_nthP (0 # 1))/(_ _ lt_k)/Pos.eqb_eq: common => <-.
  by rewrite number0 integer0 mul0r.
rewrite unitmxZ ?unitfE ?invr_eq0 ?positive_neq0 // unitmxE det_map_mx unitfE intr_eq0.
(* An integer determinant that is a unit modulo the modulus is not 0. *)
pose R := [comUnitRingType of 'Z_(Z.to_nat modulus)].
have vanishes : integer R modulus = 0.
  by rewrite -[X in integer R X]Z2Nat.id ?integer_nat ?char_Zp //; [apply/ltP|]; lia.
suff /mulmx1_unit[] : map_mx intr H *m \matrix_(k, j) integer R (nth Z0 (nth [::] inverse k) j)
                      = 1%:M :> 'M_r.
  by rewrite unitmxE det_map_mx => unit _; apply: contraTneq unit => ->; rewrite rmorph0 unitr0.
apply/matrixP => i j; have listed (k : 'I_r) : val k \in iota 0 r by rewrite mem_iota /=.
rewrite !mxE -integer_nat; have /allP/(_ _ (listed j))/Z.eqb_eq<- := product _ (listed i).
rewrite integer_mod // integer_total; apply: eq_bigr => k _; rewrite !mxE integerM integer_int.
congr (_ * _); rewrite /entry; have [lt_k|le_k] := ltnP (i + k) (size tops).
  by rewrite [in RHS](nth_map (0 # 1)) // integer_mod.
by rewrite !nth_default // size_map.
Qed.

Lemma fit_sound m p r modulus inverse (f : nat -> F) : test_fit m p r modulus inverse ->
  (forall k, (k < size m)%N -> f k = terms m k) ->
  [/\ size (polynomial_of F p) = r.+1, hankel f r \in unitmx
    & shortest_fit (polynomial_of F p) f (size m)].
Proof.
case/and5P => /eqP sp /number_eqb top enough /allP zero /regular_sound regular agree.
have {}top : terms p r = 1 by rewrite -number1.
have size_p : size (polynomial_of F p) = r.+1 by rewrite size_poly_eq sp //= top oner_neq0.
have {}regular : hankel f r \in unitmx.
  congr (_ \in unitmx): regular; apply/matrixP => i j; rewrite !mxE agree //.
  by rewrite (leq_trans _ enough) // mul2n -addnn -addSn leq_add // ltnW.
split=> //; apply: (regular_fit _ size_p) => // [|k].
  by rewrite monicE lead_coefE size_p coef_poly sp ltnSn top.
rewrite /residual size_p => le_k; have := zero k.
rewrite mem_iota /= ltn_subRL addnC -addnS -number_zero (@number_dot r.+1) ?size_map ?sp //.
move=> /(_ le_k)/eqP sum0; rewrite -[RHS]sum0; apply: eq_bigr => i _.
rewrite coef_poly sp ltn_ord -map_drop !terms_over agree ?(leq_trans _ le_k) ?ltn_add2l //.
by rewrite /terms /entry nth_drop.
Qed.

(** * What a certificate's theorem follows from *)

(** The network of the certificate gives its samples. *)
Theorem network_produces model kind n edges c x y :
  test_network model kind n edges c x y ->
  produces (transition model (matrix_of F kind n edges)) (row_of F n c) (column_of F n x) y.
Proof.
case/andP => sc /samples_sound; apply.
have -> : row_of F n c = row_of F n (cleared c) by apply/rowP => i; rewrite !mxE terms_over.
have -> : column_of F n x = column_of F n (cleared x).
  by apply/colP => i; rewrite !mxE terms_over.
by apply: simulate_sound; rewrite size_map.
Qed.

Section Samples.
Variables (model : dynamics) (y p : seq Q) (r : nat) (modulus : Z) (inverse : seq (seq Z)).
Hypothesis passed : test_samples model y p r modulus inverse.

(** Some r by r matrix gives the samples, so the next two theorems are not vacuous. Here and in
    them, M is any square matrix: it need not be the L or W of a graph. *)
Theorem samples_possible : exists (M : 'M[F]_r) c x, produces (transition model M) c x y.
Proof.
have /and3P[_ eq_y /fit_sound/(_ (fun _ _ => erefl))[sp _ [mon_p fit _]]] := passed.
have [M [c [x out]]] := realisation mon_p sp fit.
by exists M, c, x; apply: samples_sound eq_y out.
Qed.

(** For any network that gives the samples, p is the shortest fit to as many moments of M. *)
Theorem samples_consistent n (M : 'M[F]_n) c x : produces (transition model M) c x y ->
  shortest_fit (polynomial_of F p) (moments M c x) (size y).
Proof.
have /and3P[a0 _ fit] := passed.
by case/(moments_sound a0)/(fit_sound fit); rewrite size_convert.
Qed.

(** For any such network with n + r samples, p is the visible polynomial. *)
Theorem samples_proved nodes n (M : 'M[F]_n) c x : (nodes + r <= size y)%N -> (n <= nodes)%N ->
  produces (transition model M) c x y -> visible (polynomial_of F p) M c x.
Proof.
move=> enough le_n out; have /and3P[a0 _ fit] := passed.
have [sp _ _] := fit_sound fit (moments_sound a0 out).
by apply: proved_is_visible sp _ (samples_consistent out); rewrite (leq_trans _ enough) ?leq_add2r.
Qed.

End Samples.
End Soundness.
