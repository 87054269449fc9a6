/**
 * An arbitrary-precision natural number, with only the operations that exact float conversion
 * needs.
 */
export class Natural {
  /** The 32-bit digits, least significant first. The last one is never zero. */
  private limbs: u32[] = [];

  constructor(value: u64) {
    for (; value != 0; value >>= 32) this.limbs.push(<u32>value);
  }

  get bits(): i32 {
    const count = this.limbs.length;
    return count == 0 ? 0 : 32 * count - <i32>clz(this.limbs[count - 1]);
  }

  private limb(at: i32): u64 {
    return at < this.limbs.length ? this.limbs[at] : 0;
  }

  /** Becomes `this * factor + carry`. */
  multiply(factor: u32, carry: u64 = 0): Natural {
    const limbs = this.limbs;
    for (let at = 0; at < limbs.length || carry != 0; at++, carry >>= 32) {
      carry += this.limb(at) * factor;
      limbs[at] = <u32>carry;
    }
    return this;
  }

  /** Multiplies by 2 to the power of `times`, if `times` is positive. */
  double(times: i32): Natural {
    for (; times > 0; times -= 31) this.multiply((<u32>1) << min(times, 31));
    return this;
  }

  /** `other` must not be larger. */
  subtract(other: Natural): void {
    const limbs = this.limbs;
    let borrow: i64 = 0;
    for (let at = 0; at < limbs.length; at++, borrow >>= 32) {
      borrow += this.limb(at) - other.limb(at);
      limbs[at] = <u32>borrow;
    }
    while (limbs.length > 0 && limbs[limbs.length - 1] == 0) limbs.pop();
  }

  /** The sign of `this + extra - other`. */
  compare(other: Natural, extra: Natural | null = null): i32 {
    const count = max(max(this.limbs.length, other.limbs.length), extra ? extra.limbs.length : 0);
    let carry: i64 = 0;
    let differs = false;
    for (let at = 0; at < count; at++, carry >>= 32) {
      carry += this.limb(at) + (extra ? extra.limb(at) : 0) - other.limb(at);
      if (<u32>carry != 0) differs = true;
    }
    return carry < 0 ? -1 : i32(carry > 0 || differs);
  }
}
