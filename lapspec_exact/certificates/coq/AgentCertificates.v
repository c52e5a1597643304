(** Certificates with agents, with several channels, and for every initial state.

    As in Certificates.v, these are tests that Coq can run, and proofs of what they imply. To
    understand a certificate's theorem, read as far as "The tests". *)

Set Warnings "-notation-overridden,-ambiguous-paths".
From Coq Require Import ZArith QArith. (* again *)
From mathcomp Require Import all_ssreflect ssralg zmodp poly polydiv matrix mxalgebra. (* again *)
From mathcomp Require Import mxpoly ssrnum. (* again *)
From Lapspec Require Import Recurrences Networks Certificates.
Set Implicit Arguments.
Unset Strict Implicit.
Import GRing.Theory.
Local Close Scope Q_scope.
Local Open Scope ring_scope.

(** * What the data mean *)

(** The matrices A and G of an agent by rows, and its vectors beta and gamma. *)
Record node := Node {
  dimension : nat; own : seq (seq Q); link : seq (seq Q); beta : seq Q; gamma : seq Q }.

(** Samples are moments times gains, or the outputs of agents that start at x_i beta. *)
Inductive observation := Gains of seq Q | Agents of node.

Section AgentMeaning.
Variable F : numFieldType.

Definition table m n rows : 'M[F]_(m, n) := \matrix_(i, j) terms F (nth [::] rows i) j.

Section Dynamics.
Variables (a : node) (n : nat) (B : 'M[F]_n).
Local Notation d := (dimension a).

(** Row i of X is the state x_i of agent i, which moves to A x_i + sum_j B_ij G x_j. *)
Definition moved (X : 'M[F]_(n, d)) :=
  X *m (table d d (own a))^T + B *m X *m (table d d (link a))^T.

(** What each agent shows after k steps: gamma x_i. *)
Definition shown X k := iter k moved X *m column_of F d (gamma a).

(** The same as one linear system of size n d. The lemma [whole_moments] says that it is. *)
Definition whole : 'M[F]_(n * d) :=
  (lin_mx (mulmxr (table d d (own a))^T)
   + lin_mx (mulmx B) *m lin_mx (mulmxr (table d d (link a))^T))^T.
Definition whole_row (c : 'rV[F]_n) := mxvec (c^T *m (column_of F d (gamma a))^T).
Definition whole_column (X : 'M[F]_(n, d)) := (mxvec X)^T.

Lemma whole_moments c X k :
  moments whole (whole_row c) (whole_column X) k = (c *m shown X k) 0 0.
Proof.
rewrite /moments; suff -> : state whole (whole_column X) k = whole_column (iter k moved X).
  by rewrite mxvec_dotmul trmxK mulmxA.
elim: k => //= k ->; rewrite -trmx_mul mulmxDr mulmxA !mul_vec_lin /=.
by rewrite -linearD.
Qed.

End Dynamics.

Definition sample o n (B : 'M[F]_n) c x k :=
  match o with
  | Gains g => terms F g k * moments B c x k
  | Agents a => (c *m @shown a n B (x *m row_of F (dimension a) (beta a)) k) 0 0
  end.

(** The samples are the first outputs of the network with the matrix B. *)
Definition gives o n (B : 'M[F]_n) c x samples :=
  forall k, (k < size samples)%N -> sample o B c x k = terms F samples k.

End AgentMeaning.
Arguments moved {F} a {n}.
Arguments shown {F} a {n}.
Arguments whole_column {F} a {n}.

(** * The tests *)

Definition cell (U : seq (seq Q)) i j := entry (nth [::] U i) j.
Definition tabulate m n (f : nat -> nat -> Q) := mkseq (fun i => mkseq (f i) n) m.
Definition all_over d (U : seq (seq Q)) := map (map (over d)) U.
Definition unit_if (b : bool) := if b then 1 # 1 else 0 # 1.

(** U times the transpose of V, where both have k columns. *)
Definition paired m n k U V :=
  tabulate m n (fun i j => dot (take k (nth [::] U i)) (nth [::] V j)).

(** Both summands have the same denominator, which is why the first is multiplied by I. *)
Definition mover a n B :=
  let d := dimension a in
  let e := denominator (flatten (own a ++ link a)) in let f := denominator (flatten B) in
  let A := all_over e (own a) in let G := all_over e (link a) in
  let I := all_over f (tabulate n n (fun i j => unit_if (i == j))) in let B := all_over f B in
  fun X => let U := paired n d n I (paired d n d A X) in
           let V := paired n d n B (paired d n d G X) in
           tabulate n d (fun i j => add (cell U i j) (cell V i j)).

(** For each of N steps, what the n agents show. *)
Definition showings a n B X N :=
  let g := take (dimension a) (cleared (gamma a)) in
  [seq mkseq (fun i => dot g (nth [::] Y i)) n
  | Y <- traject (mover a n B) (all_over (denominator (flatten X)) X) N].

(** Row k holds the coefficients of the moments in sample k. For agents they are what the agents
    of a directed path show. *)
Definition coefficients o N :=
  match o with
  | Gains g => tabulate N N (fun k s => if k == s then entry g k else 0 # 1)
  | Agents a => showings a N (tabulate N N (fun t s => unit_if (t == s.+1))) [:: beta a] N
  end.

(** The moments m give the samples y, and row s of T combines the samples into moment s. *)
Definition test_observation o y m T :=
  let N := size y in let R := coefficients o N in let m' := cleared m in
  let e := denominator (flatten R) in
  let columns := tabulate N N (fun s k => over e (cell R k s)) in
  let product := paired (size T) N N (map cleared T) columns in
  [&& all (fun row => all is_zero (drop (size m) row)) R, (size T <= minn N (size m))%N,
      all (fun k => Qeq_bool (dot (take N (nth [::] R k)) m') (entry y k)) (iota 0 N)
    & all (fun i => all (fun s => Qeq_bool (cell product i s) (unit_if (i == s))) (iota 0 N))
        (iota 0 (size T))].

Definition test_whole a model kind n edges c X y :=
  let M := matrix_rows kind n edges in let c := take n (cleared c) in
  let B := tabulate n n (fun i j =>
    Qred (add (mul (slope model) (cell M i j)) (mul (offset model) (unit_if (i == j))))) in
  same [seq dot c v | v <- showings a n B X (size y)] y.

(** c p(M) by Horner's rule, given the columns of M, and c itself over the same denominator. *)
Fixpoint horner_row n one columns c p :=
  if p is a :: p' then
    let before := horner_row n one columns c p' in
    let v := before.1 in let u := map (mul one) before.2 in
    (mkseq (fun j => add (dot (take n v) (nth [::] columns j)) (mul a (entry u j))) n, u)
  else ([::], c).

Definition test_every_state kind n edges c p :=
  let M := matrix_rows kind n edges in let e := denominator (flatten M) in
  let columns := tabulate n n (fun j i => cell M i j) in
  all is_zero (horner_row n (over e (1 # 1)) columns (cleared c) (cleared p)).1.

Definition times u v :=
  let u := cleared u in let v := cleared v in
  mkseq (fun k => total k.+1 (fun i => mul (entry u i) (entry v (k - i)))) (size u + size v).-1.

(** Each part divides p, and p divides the product of the parts. *)
Definition test_union p parts quotients cofactor :=
  all2 (fun u w => same (times u w) p) parts quotients
  && same (times p cofactor) (foldr times [:: 1 # 1] parts).

(** * The tests are sound *)

Section AgentSoundness.
Variable F : numFieldType.
Local Notation number := (number F).
Local Notation terms := (terms F).
Local Notation table := (table F).
Local Notation polynomial_of := (polynomial_of F).

Lemma terms_past s k : (size s <= k)%N -> terms s k = 0.
Proof. by move=> past; rewrite /terms /entry nth_default ?number0. Qed.

Lemma number_unit b : number (unit_if b) = b%:R.
Proof. by case: b; rewrite ?number0 ?number1. Qed.

Lemma nth_all (A : Type) (P : pred A) a l i : all P l -> P a -> P (nth a l i).
Proof. by move=> + Pa; elim: l i => [|b l IH] [|i] //= /andP[// _ /IH]. Qed.

Lemma pick N m (f : nat -> F) : (m < N)%N -> \sum_(s < N) f s * (s == m :> nat)%:R = f m.
Proof.
move=> lt_m; rewrite (bigD1 (Ordinal lt_m)) //= eqxx mulr1 big1 ?addr0 // => s.
by rewrite -val_eqE => /negPf->; rewrite mulr0.
Qed.

Lemma terms_tabulate m n f i j : (i < m)%N -> (j < n)%N ->
  terms (nth [::] (tabulate m n f) i) j = number (f i j).
Proof. by move=> lt_i lt_j; rewrite nth_mkseq // terms_mkseq. Qed.

Lemma table_over m n d U : table m n (all_over d U) = table m n U.
Proof.
apply/matrixP => -[i _i] j; rewrite !mxE /=.
by elim: U i {_i} => [|u U IH] [|i] //=; rewrite terms_over.
Qed.

Lemma dot_take k u v : number (dot (take k u) v) = \sum_(i < k) terms u i * terms v i.
Proof.
rewrite (@number_dot F k) ?size_take; last by case: ltnP.
by apply: eq_bigr => i _; rewrite /terms /entry nth_take.
Qed.

Lemma table_paired m n k U V : table m n (paired m n k U V) = table m k U *m (table n k V)^T.
Proof.
apply/matrixP => i j; rewrite !mxE terms_tabulate // dot_take.
by apply: eq_bigr => s _; rewrite !mxE.
Qed.

Lemma mover_sound a n B X :
  table n (dimension a) (mover a n B X) = moved a (table n n B) (table n (dimension a) X).
Proof.
have sum m k U V : table m k (tabulate m k (fun i j => add (cell U i j) (cell V i j)))
                   = table m k U + table m k V.
  by apply/matrixP => i j; rewrite !mxE terms_tabulate // numberD.
have one : table n n (tabulate n n (fun i j => unit_if (i == j))) = 1%:M.
  by apply/matrixP => i j; rewrite !mxE terms_tabulate // number_unit.
by rewrite /mover sum !table_paired !table_over one mul1mx !trmx_mul !trmxK mulmxA.
Qed.

Lemma showings_sound a n B X N k (i : 'I_n) : (k < N)%N ->
  terms (nth [::] (showings a n B X N) k) i
  = shown a (table n n B) (table n (dimension a) X) k i 0.
Proof.
move=> lt_k; rewrite /showings -(table_over _ _ (denominator (flatten X)) X).
move: (all_over _ X) => Y; rewrite (nth_map Y) ?size_traject // nth_traject // /shown.
have <- : table n (dimension a) (iter k (mover a n B) Y)
          = iter k (moved a (table n n B)) (table n (dimension a) Y).
  by elim: k {lt_k} => // k IH; rewrite !iterS mover_sound IH.
by rewrite terms_mkseq // dot_take mxE; apply: eq_bigr => j _; rewrite !mxE terms_over mulrC.
Qed.

(** For N steps, agents on any network move as those on the directed path of N nodes, with the
    state B^s x in the place of node s. *)
Lemma path_states a n (B : 'M[F]_n) x (b : 'rV_(dimension a)) N k : (k < N)%N ->
  let S := \matrix_(t < N, s < N) (t == s.+1 :> nat)%:R in
  let V := iter k (moved a S) (\col_(s < N) (s == 0%N :> nat)%:R *m b) in
  iter k (moved a B) (x *m b) = \matrix_(i, s) state B x s i 0 *m V.
Proof.
move=> lt_k S; set K := \matrix_(i, s) state B x s i 0; set V0 := _ *m b; rewrite /=.
have empty j (s : 'I_N) t : (j < s)%N -> iter j (moved a S) V0 s t = 0.
  elim: j s t => [|j IH] s t lt_j; first by rewrite mxE big_ord1 mxE gtn_eqF // mul0r.
  rewrite iterS 3!mxE !big1 ?addr0 // => u _; last by rewrite IH ?mul0r // ltnW.
  rewrite mxE big1 ?mul0r // => v _; rewrite mxE; case: eqP => [eq_s|_]; last by rewrite mul0r.
  by rewrite IH ?mulr0 // -ltnS -eq_s.
elim: k lt_k => [|k IH] lt_k.
  rewrite /= mulmxA; congr (_ *m _); apply/colP => i; rewrite mxE.
  by under eq_bigr do rewrite !mxE; rewrite (pick (fun s => state B x s i 0)).
rewrite !iterS IH 1?ltnW //; move: (iter k _ V0) (empty k) => V {}empty.
rewrite /moved mulmxDr !mulmxA; congr (_ + _ *m _); apply/matrixP => i t; rewrite !mxE.
apply: eq_bigr => s _; have [/empty->|le_s] := ltnP k s; first by rewrite !mulr0.
congr (_ * _); rewrite !mxE; under [RHS]eq_bigr do rewrite !mxE.
rewrite (pick (fun s => state B x s i 0)) ?(leq_ltn_trans _ lt_k) //= mxE.
by apply: eq_bigr => j _; rewrite mxE.
Qed.

Lemma coefficients_sound o n (B : 'M[F]_n) c x N k : (k < N)%N ->
  sample o B c x k = \sum_(s < N) number (cell (coefficients o N) k s) * moments B c x s.
Proof.
case: o => [g|a] lt_k /=.
  rewrite (bigD1 (Ordinal lt_k)) //= big1 => [|s other].
    by rewrite [number _]terms_tabulate // eqxx addr0.
  by rewrite [number _]terms_tabulate // eq_sym ifN // number0 mul0r.
rewrite /shown (path_states _ _ _ lt_k) -mulmxA (mulmxA c) mxE; apply: eq_bigr => s _.
rewrite mulrC [number _]showings_sound // /shown; congr ((iter k (moved a _) _ *m _) s 0 * _).
- by apply/matrixP => t u; rewrite !mxE terms_tabulate // number_unit.
- apply/matrixP => -[[|t] lt_t] u; rewrite !mxE big_ord1 !mxE /= ?mul1r //.
  by rewrite mul0r nth_nil terms_past.
- by rewrite /moments !mxE; apply: eq_bigr => i _; rewrite mxE.
Qed.

Section Observed.
Variables (o : observation) (y m : seq Q) (T : seq (seq Q)).
Hypothesis passed : test_observation o y m T.

Let combined k : (k < size y)%N ->
  \sum_(s < size y) number (cell (coefficients o (size y)) k s) * terms m s = terms y k.
Proof.
move=> lt_k; have /and4P[_ _ /allP/(_ k) + _] := passed.
rewrite mem_iota => /(_ lt_k)/(number_eqb F) eq_y; rewrite -[RHS]eq_y dot_take.
by apply: eq_bigr => s _; rewrite terms_over.
Qed.

(** A network with these moments gives the samples. *)
Lemma moments_give n (B : 'M[F]_n) c x : produces B c x m -> gives o B c x y.
Proof.
move=> out k lt_k; rewrite (coefficients_sound _ _ _ _ lt_k) -combined //.
apply: eq_bigr => s _; have [/out-> //|unlisted] := ltnP s (size m).
suff /eqP-> : number (cell (coefficients o (size y)) k s) == 0 by rewrite !mul0r.
have /and4P[/(nth_all (a := [::]) k) zero _ _ _] := passed.
by rewrite number_zero /cell /entry -(subnKC unlisted) -nth_drop nth_all ?zero.
Qed.

(** A network that gives the samples has these moments, as far as T has rows. *)
Lemma samples_fix n (B : 'M[F]_n) c x : gives o B c x y -> produces B c x (take (size T) m).
Proof.
have /and4P[_ + _ /allP unit] := passed; rewrite leq_min => /andP[le_T le_m] out i.
rewrite size_takel // => lt_i.
rewrite /terms /entry nth_take // -/(terms m i).
pose R k s := number (cell (coefficients o (size y)) k s).
have solved (f : nat -> F) :
    f i = \sum_(k < size y) terms (nth [::] T i) k * \sum_(s < size y) R k s * f s.
  under eq_bigr do rewrite mulr_sumr.
  rewrite exchange_big -(pick f (leq_trans lt_i le_T)); apply: eq_bigr => s _.
  rewrite mulrC eq_sym -number_unit.
  have := unit i; rewrite mem_iota => /(_ lt_i)/allP/(_ s); rewrite mem_iota.
  move=> /(_ (ltn_ord s))/(number_eqb F)<-; rewrite [number _]terms_tabulate // dot_take mulr_suml.
  apply: eq_bigr => k _; rewrite (nth_map [::]) // terms_over terms_tabulate //.
  by rewrite number_over mulrA.
rewrite [LHS]solved [RHS]solved; apply: eq_bigr => k _.
by rewrite combined // -coefficients_sound // out.
Qed.

End Observed.

Lemma table_matrix kind n edges : table n n (matrix_rows kind n edges) = matrix_of F kind n edges.
Proof.
rewrite [LHS]table_over; apply/matrixP => i j.
by rewrite mxE nth_mkseq // matrix_row_sound.
Qed.

(** The agents of the certificate, from the state X, give its samples. *)
Lemma whole_produces a model kind n edges c X y : test_whole a model kind n edges c X y ->
  produces (whole a (transition model (matrix_of F kind n edges))) (whole_row a (row_of F n c))
    (whole_column a (table n (dimension a) X)) y.
Proof.
rewrite /test_whole; set B := tabulate _ _ _ => eq_y k lt_k.
have -> : transition model (matrix_of F kind n edges) = table n n B.
  apply/matrixP => i j; rewrite transitionE -table_matrix !mxE terms_tabulate //.
  by rewrite (number_eq F (Qred_correct _)) numberD !numberM number_unit mulr_natr.
rewrite whole_moments -(same_terms F eq_y) /terms /entry (nth_map [::]) ?size_map ?size_traject //.
by rewrite dot_take mxE; apply: eq_bigr => i _; rewrite showings_sound // terms_over mxE.
Qed.

(** From every initial state, the moments obey p. *)
Lemma every_state_obeys kind n edges c p : test_every_state kind n edges c p ->
  forall x, obeys (polynomial_of p) (moments (matrix_of F kind n edges) (row_of F n c) x).
Proof.
rewrite /test_every_state; set one := over _ _; set columns := tabulate _ _ _.
set M := matrix_of _ _ _ _; set h := horner_row n one columns (cleared c) => zero x k.
have scaled u : terms (map (mul one) u) =1 terms u.
  by elim: u => [|b u IH] [|j] //; [rewrite [LHS]numberM number_over number1 mul1r | apply: IH].
have kept q : terms (h q).2 =1 terms c.
  by elim: q => [|b q IH] j; [apply: terms_over | rewrite -IH; apply: scaled].
have value q z : (row_of F n (h q).1 *m z) 0 0
                 = \sum_(i < size q) terms q i * moments M (row_of F n c) z i.
  elim: q z => [|b q IH] z.
    by rewrite big_ord0 mxE big1 // => j _; rewrite mxE terms_past ?mul0r.
  have -> : row_of F n (h (b :: q)).1 = number b *: row_of F n c + row_of F n (h q).1 *m M.
    apply/rowP => j; rewrite !mxE -(kept q).
    rewrite [LHS]terms_mkseq // numberD numberM addrC [number (entry _ _)]scaled dot_take.
    by congr (_ + _); apply: eq_bigr => i _; rewrite /M -table_matrix !mxE terms_tabulate.
  rewrite mulmxDl -scalemxAl -mulmxA mxE IH big_ord_recl [X in X + _]mxE; congr (_ + _).
  by apply: eq_bigr => i _; rewrite moments_next.
rewrite -[LHS]/(form (fun i => moments M _ x (k + i)%N) _) (form_wide _ (size_poly _ _)).
transitivity ((row_of F n (h (cleared p)).1 *m state M x k) 0 0).
  rewrite value size_map; apply: eq_bigr => i _.
  by rewrite coef_poly ltn_ord terms_over /moments /state addnC iterD.
rewrite mxE big1 // => j _; rewrite mxE; apply/eqP; rewrite mulf_eq0 number_zero.
by rewrite /entry nth_all.
Qed.

Lemma coefficient s k : (polynomial_of s)`_k = terms s k.
Proof. by rewrite coef_poly; case: ltnP => // /terms_past. Qed.

Lemma same_polynomial u v : same u v -> polynomial_of u = polynomial_of v.
Proof. by move=> /(same_terms F) eq_uv; apply/polyP => k; rewrite !coefficient. Qed.

Lemma times_sound u v : polynomial_of (times u v) = polynomial_of u * polynomial_of v.
Proof.
apply/polyP => k; rewrite coefficient /times !size_map.
have [lt_k|past] := ltnP k (size u + size v).-1.
  rewrite terms_mkseq // number_total coefM; apply: eq_bigr => i _.
  by rewrite numberM !coefficient; congr (_ * _); apply: terms_over.
rewrite terms_past ?size_mkseq // nth_default // (leq_trans (size_mul_leq _ _)) //.
by rewrite (leq_trans _ past) // -!subn1 leq_sub2r // leq_add ?size_poly.
Qed.

(** The roots of p are those of its parts. *)
Lemma union_of_roots p parts quotients cofactor : test_union p parts quotients cofactor ->
  forall z, root (polynomial_of p) z = has (fun u => root (polynomial_of u) z) parts.
Proof.
case/andP => each /same_polynomial all z; apply/idP/idP => [zero|].
  have : root (polynomial_of (foldr times [:: 1 # 1] parts)) z.
    by rewrite -all times_sound rootM zero.
  elim: parts {each all} => [|u s IH] /=.
    by rewrite /root horner_poly big_ord1 mulr1 [terms _ _]number1 oner_eq0.
  by rewrite times_sound rootM => /orP[->|/IH->]; rewrite ?orbT.
elim: parts quotients each {all} => [|u s IH] [|w t] //= /andP[/same_polynomial eq_p /IH rest].
by case/orP=> // zero; rewrite -eq_p times_sound rootM zero.
Qed.

End AgentSoundness.
