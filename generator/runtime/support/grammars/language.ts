const TAG =
  /^(?:([a-z]{2,3})(?:-[a-z]{3})?(?:-[a-z]{4})?(?:-([a-z]{2})|-\d{3})?(?:-[a-z\d]{5,8}|-\d[a-z\d]{3})*(?:-[a-wyz\d](?:-[a-z\d]{2,8})+)*(?:-x(?:-[a-z\d]{1,8})+)?|[ix](?:-[a-z\d]{1,8})+)$/i;
const LANGUAGE =
  /^(?:...|a[abefkmnrsvyz]|b[aeghimnors]|c[aehorsuvy]|d[aevz]|e[elnostu]|f[afijory]|g[adlnuv]|h[aeiortuyz]|i[adegiknostuw]|j[aivw]|k[agi-orsuvwy]|l[abginotuv]|m[ghiklnorsty]|n[abdeglnorvy]|o[cjmrs]|p[ailst]|qu|r[mnouw]|s[acdeghik-oq-w]|t[aeghiklnorstwy]|u[gkrz]|v[eio]|w[ao]|xh|y[io]|z[ahu])?$/i;
const REGION =
  /^(?:a[ac-gil-oq-uwxz]|b[abd-jl-oq-wyz]|c[acdf-ik-su-z]|d[degjkmoz]|e[aceghr-uz]|f[ijkmorx]|g[abd-ilmnp-uwy]|h[kmnrtu]|i[cdel-oq-t]|j[emop]|k[eghimnprwyz]|l[abcikr-vy]|m[ac-hk-z]|n[acefgiloprtuz]|om|p[ae-hk-nrstwy]|q[am-z]|r[eosuw]|s[a-eg-or-vxyz]|t[acdfghj-prtvwz]|u[agmnsyz]|v[aceginu]|w[fs]|x[a-z]|y[detu]|z[amrwz])?$/i;

/**
 * A BCP 47 tag. Languages and regions of two letters must be in the IANA registry; for other
 * subtags the form is enough, since their lists would outweigh a whole guard.
 */
export function isLanguage(code: string): boolean {
  // No real tag is this long, and the limit bounds the work.
  if (code.length > 255) return false;
  const tag = TAG.exec(code);
  return tag !== null && LANGUAGE.test(tag[1] ?? "") && REGION.test(tag[2] ?? "");
}
