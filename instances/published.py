"""The optima of the paper's 50 packing instances, recognised by content. For display only.

The instances are Falkenauer's and Scholl's; the optima are as listed by BPPLib.jl (Martinelli).
"""

import hashlib

import numpy as np

from gestui.instances.model import Instance, PackingInstance

_BY_FINGERPRINT = {
    "5d81d3e1eb8b8649": ("u120_00", 48),
    "231d0f7af5a252af": ("u120_01", 49),
    "1a2f4c2caa75936c": ("u120_02", 46),
    "0bcbe21992a482e0": ("u120_03", 49),
    "00c54764e7911497": ("u120_04", 50),
    "0866066a5dea0237": ("u120_05", 48),
    "83fba843c7f037b0": ("u120_06", 48),
    "43004e8d401c5018": ("u120_07", 49),
    "9e78b41f72934bfe": ("u120_08", 50),
    "9c547301e873ae33": ("u120_09", 46),
    "c8d4f91aae515de8": ("u120_10", 52),
    "9fd0caf02493b5ff": ("u120_11", 49),
    "1c20b2b0c3e90b22": ("u120_12", 48),
    "b560b3e44b2078ad": ("u120_13", 49),
    "357a4637191e44ff": ("u120_14", 50),
    "b619452ac317f3e1": ("u120_15", 48),
    "c23bd397b8a63093": ("u120_16", 52),
    "e4dafe7cb02f043e": ("u120_17", 52),
    "b67196e363e1e642": ("u120_18", 49),
    "a5181e9373c1f9a3": ("u120_19", 49),
    "9d6f2244e2319c3a": ("t120_00", 40),
    "3678af4574fa439f": ("t120_01", 40),
    "aeb888059a32e296": ("t120_02", 40),
    "3606a37b5cc6177a": ("t120_03", 40),
    "e535c738597e0378": ("t120_04", 40),
    "fb3e4eca1d414fd6": ("t120_05", 40),
    "370f5f2da45336e3": ("t120_06", 40),
    "d7816351a3d4abc0": ("t120_07", 40),
    "952d479f6a409fa1": ("t120_08", 40),
    "4c8fe3a9ed4db1c6": ("t120_09", 40),
    "27e72672010a9010": ("t120_10", 40),
    "9caa28fd83e75809": ("t120_11", 40),
    "6f517e19dd68b777": ("t120_12", 40),
    "1bec187e74aae70b": ("t120_13", 40),
    "32e8492cc5e15f4e": ("t120_14", 40),
    "b19ce65d8c39a583": ("t120_15", 40),
    "3fd37d33df7fe06d": ("t120_16", 40),
    "4a3e974422d696f5": ("t120_17", 40),
    "d155ff456e7ff3c3": ("t120_18", 40),
    "91557c762f173183": ("t120_19", 40),
    "7c3d4f35e04dab84": ("HARD0", 56),
    "c5c0ecae5ba38bc4": ("HARD1", 57),
    "d5217b4b143e7dbe": ("HARD2", 56),
    "5a82b3267c2215a9": ("HARD3", 55),
    "e8e5e8b26c6065ff": ("HARD4", 57),
    "3a76dc3b0ea37a5e": ("HARD5", 56),
    "16b4c86a6e57ddac": ("HARD6", 57),
    "f48b068821846e21": ("HARD7", 55),
    "bb86238b4e9c144e": ("HARD8", 57),
    "1faa1df6203706bc": ("HARD9", 56),
}


def published(instance: Instance) -> tuple[str, int] | None:
    """The public name and the optimum, whatever the instance's order, unit or file name."""
    if type(instance) is not PackingInstance or instance.kerf or instance.left_out:
        return None
    if len(instance) > 200:
        return None
    numbers = np.append(np.sort(instance.sizes), instance.capacity)
    content = (numbers // np.gcd.reduce(numbers)).astype("<i8").tobytes()
    return _BY_FINGERPRINT.get(hashlib.sha256(content).hexdigest()[:16])


def reference_note(instance: Instance) -> str:
    """What is known of the answer from outside, in words."""
    known = published(instance)
    notes = [f"published optimum {known[1]}"] if known else []
    if instance.best_known is not None:
        notes.append(f"best known {instance.best_known:g} (the file's header)")
    return ", ".join(notes)
