// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * A Linux driver for the ce card: each read() of /dev/ce blocks for one message and returns its
 * header and payload. Like our driver, it lets the reader check HEAD itself, and enables the
 * interrupt only while the reader sleeps.
 */
#include <linux/dma-mapping.h>
#include <linux/interrupt.h>
#include <linux/miscdevice.h>
#include <linux/module.h>
#include <linux/pci.h>
#include <linux/uaccess.h>

enum { RING_SIZE = 8, HEAD = 0, TAIL = 4, RING = 8, HEADER_SIZE = 12, MAX_PAYLOAD = 4084 };

struct ce_memory {
	struct { __le32 src, dst, len; u8 payload[MAX_PAYLOAD]; } buffers[RING_SIZE];
	struct { __le32 addr, len; } ring[RING_SIZE];
};

static struct ce_memory *memory;
static unsigned long base;
static unsigned int irq;
static u32 toread, head;
static DEFINE_MUTEX(reader);
static DECLARE_WAIT_QUEUE_HEAD(arrival);

static irqreturn_t ce_interrupt(int line, void *unused)
{
	WRITE_ONCE(head, inl(base + HEAD));
	wake_up_interruptible(&arrival);
	return IRQ_HANDLED;
}

static int ce_wait(void)
{
	int error;

	head = inl(base + HEAD);
	if (head != toread)
		return 0;
	enable_irq(irq);
	error = wait_event_interruptible(arrival, READ_ONCE(head) != toread);
	disable_irq(irq);
	return error;
}

static ssize_t ce_read(struct file *file, char __user *to, size_t room, loff_t *position)
{
	ssize_t result = mutex_lock_interruptible(&reader);
	size_t size;

	if (result)
		return result;
	if (head == toread && (result = ce_wait()))
		goto unlock;

	dma_rmb();
	size = HEADER_SIZE + min_t(u32, le32_to_cpu(memory->buffers[toread].len), MAX_PAYLOAD);
	if (size > room) {
		result = -EMSGSIZE;
	} else if (copy_to_user(to, &memory->buffers[toread], size)) {
		result = -EFAULT;
	} else {
		outl(toread, base + TAIL);
		toread = (toread + 1) % RING_SIZE;
		result = size;
	}
unlock:
	mutex_unlock(&reader);
	return result;
}

static const struct file_operations ce_operations = {
	.owner = THIS_MODULE,
	.open = stream_open,
	.read = ce_read,
};

static struct miscdevice ce_device = {
	.minor = MISC_DYNAMIC_MINOR,
	.name = "ce",
	.fops = &ce_operations,
};

static int ce_probe(struct pci_dev *pci, const struct pci_device_id *id)
{
	dma_addr_t physical;
	int error, i;

	if (memory)
		return -EBUSY;
	error = pcim_enable_device(pci) ?: pci_request_region(pci, 0, "ce") ?:
		dma_set_mask_and_coherent(&pci->dev, DMA_BIT_MASK(32)) ?:
		devm_request_irq(&pci->dev, pci->irq, ce_interrupt, IRQF_NO_AUTOEN, "ce", NULL);
	if (error)
		return error;
	memory = dmam_alloc_coherent(&pci->dev, sizeof(*memory), &physical, GFP_KERNEL);
	if (!memory)
		return -ENOMEM;

	for (i = 0; i < RING_SIZE; i++) {
		memory->ring[i].addr = cpu_to_le32(physical + i * sizeof(memory->buffers[i]));
		memory->ring[i].len = cpu_to_le32(sizeof(memory->buffers[i]));
	}
	base = pci_resource_start(pci, 0);
	irq = pci->irq;
	toread = head = 0;
	pci_set_master(pci);
	outl(physical + offsetof(struct ce_memory, ring), base + RING);
	outl(RING_SIZE - 1, base + TAIL);
	return misc_register(&ce_device);
}

static void ce_remove(struct pci_dev *pci)
{
	misc_deregister(&ce_device);
	pci_clear_master(pci);
	memory = NULL;
}

static const struct pci_device_id ce_ids[] = { { PCI_DEVICE(0xedce, 0x1234) }, {} };

static struct pci_driver ce_driver = {
	.name = "ce",
	.id_table = ce_ids,
	.probe = ce_probe,
	.remove = ce_remove,
	.driver.suppress_bind_attrs = true,
};
module_pci_driver(ce_driver);

MODULE_DESCRIPTION("The receiving half of the ce card, for the nucleo-ts benchmark");
MODULE_LICENSE("GPL");
