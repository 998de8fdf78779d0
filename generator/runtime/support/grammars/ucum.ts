// The case-sensitive syntax of https://ucum.org/ucum, section 2, with the atoms of version 2.2.

/** A unit expression whose atoms and prefixes all exist. */
export function isUcum(code: string): boolean {
  let depth = 0;
  let offset = code[0] === "/" ? 1 : 0;
  for (;;) {
    for (; code[offset] === "("; offset++) depth++;
    const symbolEnd = findSymbolEnd(code, offset);
    const end = findAnnotationEnd(code, symbolEnd);
    if (end === offset || (symbolEnd > offset && !isUnitOrFactor(code.slice(offset, symbolEnd))))
      return false;
    for (offset = end; code[offset] === ")" && depth > 0; depth--)
      offset = findAnnotationEnd(code, offset + 1);
    if (offset === code.length) return depth === 0;
    if (code[offset] !== "." && code[offset] !== "/") return false;
    offset++;
  }
}

/** Within square brackets, operators and parentheses are part of the atom. */
function findSymbolEnd(code: string, start: number): number {
  let offset = start;
  for (let isBracketed = false; offset < code.length; offset++) {
    const character = code.charAt(offset);
    if (character === "[" || character === "]") isBracketed = character === "[";
    else if (!isBracketed && "./(){".includes(character)) break;
  }
  return offset;
}

/** UCUM forbids spaces in annotations, but FHIR's own list of common units has them. */
function findAnnotationEnd(code: string, start: number): number {
  if (code[start] !== "{") return start;
  const close = code.indexOf("}", start);
  return close < 0 || /[^ -z|~]/.test(code.slice(start + 1, close)) ? start : close + 1;
}

function isUnitOrFactor(symbol: string): boolean {
  let end = symbol.length;
  while (end > 0 && "0123456789".includes(symbol.charAt(end - 1))) end--;
  if (end === 0) return true;
  if (end < symbol.length && "+-".includes(symbol.charAt(end - 1))) end--;
  const unit = symbol.slice(0, end);
  if (isMetricAtom(unit) || isOtherAtom(unit)) return true;
  if ("YZEPTGMkhdcmunpfazy".includes(unit.charAt(0)) && isMetricAtom(unit.slice(1))) return true;
  return /^(?:da|[KMGT]i)/.test(unit) && isMetricAtom(unit.slice(2));
}

let metricAtoms: ReadonlySet<string> | undefined;
let otherAtoms: ReadonlySet<string> | undefined;

function toAtomSet(atoms: string): Set<string> {
  return new Set(atoms.split(" "));
}

/** Only these take a prefix. */
function isMetricAtom(atom: string): boolean {
  metricAtoms ??= toAtomSet(
    "A B B[10.nV] B[SPL] B[V] B[W] B[kW] B[mV] B[uV] Bd Bi Bq By C Cel Ci F G Gal Gb Gy H " +
      "Hz J K Ky L Lmb Mx N Np Oe Ohm P Pa R RAD REM S St Sv T U V W Wb [G] [IU] [c] [e] " +
      "[eps_0] [g] [h] [iU] [k] [ly] [m_e] [m_p] [mu_0] ar bar bit cal cal_IT cal_[15] " +
      "cal_[20] cal_m cal_th cd dyn eV eq erg g g% gf kat l lm lx m m[H2O] m[Hg] mho mol osm " +
      "pc ph rad s sb sr st t tex u",
  );
  return metricAtoms.has(atom);
}

function isOtherAtom(atom: string): boolean {
  otherAtoms ??= toAtomSet(
    "% %[slope] ' '' 10* 10^ AU Ao Torr [APL'U] [AU] [Amb'a'1'U] [BAU] [Btu] [Btu_39] " +
      "[Btu_59] [Btu_60] [Btu_IT] [Btu_m] [Btu_th] [CCID_50] [CFU] [Cal] [Ch] [D'ag'U] " +
      "[EID_50] [ELU] [EU] [FEU] [FFU] [FNU] [GPL'U] [HPF] [HP] [IR] [LPF] [Lf] [MET] [MPL'U] " +
      "[NTU] [PFU] " +
      "[PNU] [PRU] [S] [TCID_50] [USP'U] [acr_br] [acr_us] [anti'Xa'U] [arb'U] [bbl_us] " +
      "[bdsk'U] [beth'U] [bf_i] [bu_br] [bu_us] [car_Au] [car_m] [cft_i] [ch_br] [ch_us] " +
      "[cicero] [cin_i] [cml_i] [cr_i] [crd_us] [cup_m] [cup_us] [cyd_i] [degF] [degR] " +
      "[degRe] [den] [didot] [diop] [dpt_us] [dqt_us] [dr_ap] [dr_av] [drp] [dye'U] [fdr_br] " +
      "[fdr_us] [foz_br] [foz_m] [foz_us] [ft_br] [ft_i] [ft_us] [fth_br] [fth_i] [fth_us] " +
      "[fur_us] [gal_br] [gal_us] [gal_wi] [gil_br] [gil_us] [gr] [hd_i] [hnsf'U] [hp'_C] " +
      "[hp'_M] [hp'_Q] [hp'_X] [hp_C] [hp_M] [hp_Q] [hp_X] [in_br] [in_i'H2O] [in_i'Hg] " +
      "[in_i] [in_us] [ka'U] [kn_br] [kn_i] [knk'U] [kp_C] [kp_M] [kp_Q] [kp_X] [lb_ap] " +
      "[lb_av] [lb_tr] [lbf_av] [lcwt_av] [ligne] [lk_br] [lk_us] [lne] [lton_av] " +
      "[m/s2/Hz^(1/2)] [mclg'U] [mesh_i] [mi_br] [mi_i] [mi_us] [mil_i] [mil_us] [min_br] " +
      "[min_us] [nmi_br] [nmi_i] [oz_ap] [oz_av] [oz_m] [oz_tr] [p'diop] [pH] [pc_br] [pca] " +
      "[pca_pr] [pi] [pied] [pk_br] [pk_us] [pnt] [pnt_pr] [pouce] [ppb] [ppm] [ppth] [pptr] " +
      "[psi] [pt_br] [pt_us] [pwt_tr] [qt_br] [qt_us] [rch_us] [rd_br] [rd_us] [rlk_us] " +
      "[sc_ap] [sct] [scwt_av] [sft_i] [sin_i] [smgy'U] [smi_us] [smoot] [srd_us] [ston_av] " +
      "[stone_av] [syd_i] [tb'U] [tbs_m] [tbs_us] [todd'U] [tsp_m] [tsp_us] [twp] [wood'U] " +
      "[yd_br] [yd_i] [yd_us] a a_g a_j a_t atm att b bit_s circ d deg gon h min mo mo_g mo_j " +
      "mo_s sph wk",
  );
  return otherAtoms.has(atom);
}
