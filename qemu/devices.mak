# The machines and devices of the small QEMU. The ce card is always in. A switch that the source
# does not have is left out: before PCI_BRIDGE was one, the bridge could not be turned off.
CONFIG_I440FX=y
CONFIG_Q35=y

# What those machines create when the command line lacks -nodefaults.
CONFIG_VGA_PCI=y
CONFIG_E1000_PCI=y
CONFIG_E1000E_PCI_EXPRESS=y
CONFIG_FDC_ISA=y
CONFIG_HPET=y
CONFIG_PARALLEL=y
CONFIG_VMPORT=y
CONFIG_VMMOUSE=y

# The debug console and exit port, bridges, and a device to share a line with.
CONFIG_ISA_DEBUG=y
CONFIG_PCI_BRIDGE=y
CONFIG_PCIE_PORT=y
CONFIG_EDU=y
